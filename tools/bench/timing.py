"""How programs are checked against each other, and timed."""

import time
from collections.abc import Callable
from statistics import median
from typing import Any

import numpy as np
import pyrtklib as rtk

import gps_nb as gps
from tools.peers import rtk_satellite, rtk_time

ROUNDS = 11
DAY = gps.time.span("2022-01-01", "2022-01-01 23:59:30", 30)
Work = Callable[[], Any]
Race = tuple[str, dict[str, Work]]


def timed(works: dict[str, Work]) -> dict[str, float]:
    """The median seconds of each. They take turns, so that all meet the same machine."""
    seconds: dict[str, list[float]] = {name: [] for name in works}
    for _ in range(ROUNDS):
        for name, work in works.items():
            start = time.perf_counter()
            work()
            seconds[name].append(time.perf_counter() - start)
    return {name: median(own) for name, own in seconds.items()}


def check(ours: Any, theirs: Any, share: float, metres: float) -> None:
    """Refuse to time programs of which less than `share` of the answers agree."""
    apart = np.linalg.norm(np.reshape(ours, (-1, 3)) - np.reshape(theirs, (-1, 3)), axis=1)
    if not np.mean(apart < metres) >= share:
        raise AssertionError(f"only {np.mean(apart < metres):.1%} agree within {metres} m")


def satpos_loop(nav: Any, satellites: list[str], times: Any, option: int = 0) -> Callable[..., Any]:
    """pyrtklib over a grid. Its arguments are made beforehand, and it keeps no answer unasked."""
    numbers, epochs = [rtk_satellite(sat) for sat in satellites], [rtk_time(t) for t in times]
    state, clock, variance, health = *map(rtk.Arr1Ddouble, (6, 2, 1)), rtk.Arr1Dint(1)

    def run(keep: bool = False) -> list[Any]:
        satpos, kept = rtk.satpos, []
        for sat in numbers:
            for t in epochs:
                satpos(t, t, sat, option, nav, state, clock, variance, health)
                if keep:
                    kept.append([state[0], state[1], state[2]])
        return kept

    return run
