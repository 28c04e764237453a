"""Loops of small calls on a merged daily file, beside pyrtklib's `satpos`."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import pyrtklib as rtk

import gps_nb as gps
from tools.bench.timing import Work, check, satpos_loop, timed
from tools.peers import rtk_nav, unpacked

_NAV = "BRDC00IGS_R_20230010000_01D_MN.rnx.gz"
_SP3 = "GFZ0MGXRAP_20230010000_01D_05M_ORB.SP3.gz"
_TIMES = list(gps.time.span("2023-01-01 00:00:05", "2023-01-01 23:59:35", 30))
_TEN = ["G03", "G10", "G21", "G30", "R01", "R09", "E11", "E24", "C01", "C21"]
_ONE = {
    "GPS": "G21", "GLONASS": "R01", "Galileo": "E11", "BeiDou": "C21", "BeiDou GEO": "C01",
    "QZSS": "J02", "NavIC": "I02", "SBAS": "S31",
}  # fmt: skip
_QUANTITIES = ("position", "velocity", "clock")
_PRECISE = 1  # RTKLIB's number for precise orbits


def _loop(method: Callable[..., Any], sat: Any, times: list[Any]) -> None:
    for t in times:
        method(sat, t)


def _first_pass(read: Work, sat: Any, times: list[Any], theirs: Work) -> float:
    """Position's share of pyrtklib's time on freshly read orbits, which have kept nothing yet."""
    shares = []
    for _ in range(5):
        orbits = read()
        start = time.perf_counter()
        _loop(orbits.position, sat, times)
        middle = time.perf_counter()
        theirs()
        shares.append((middle - start) / (time.perf_counter() - middle))
    return median(shares)


def _row(title: str, read: Work, library: Any, sat: str | list[str], option: int = 0) -> str:
    names, times = ([sat], _TIMES) if isinstance(sat, str) else (sat, _TIMES[:720])
    orbits, theirs = read(), satpos_loop(library, names, times, option)
    ours = [orbits.position(name, t) for name in names for t in times]
    check(ours, theirs(keep=True), 0.95, 0.01)  # the two differ in the windows at a file's ends
    works = {name: partial(_loop, getattr(orbits, name), sat, times) for name in _QUANTITIES}
    seconds = timed(works | {"pyrtklib": theirs})
    shares = [seconds[name] / seconds["pyrtklib"] for name in _QUANTITIES]
    shares.append(_first_pass(read, sat, times, theirs))
    each = seconds["pyrtklib"] / len(times) * 1e6
    return f"  {title:24}{each:9.1f} µs" + "".join(f"{share:11.2f}" for share in shares)


def single_call_lines(folder: Path) -> Iterator[str]:
    """A table of each call's time, as a share of that of `satpos`."""
    nav, sp3 = unpacked(gps.sample(_NAV), folder), folder / "ten.sp3"
    # RTKLIB loses satellites of the whole file, so both programs get one with just these ten.
    gps.write_sp3(gps.read_sp3(gps.sample(_SP3)), sp3, satellites=_TEN)
    library = rtk_nav(nav)
    rtk.readsp3(str(sp3), library, 0)
    read_nav, read_sp3 = partial(gps.read_nav, nav), partial(gps.read_sp3, sp3)

    yield "Loops over epochs on a merged daily file, as a share of the time of satpos"
    yield f"{'satpos':>38}" + "".join(f"{name:>11}" for name in (*_QUANTITIES, "first pass"))
    for title, sat in _ONE.items():
        yield _row(title, read_nav, library, sat)
    yield _row("SP3", read_sp3, library, "G21", _PRECISE)
    yield _row("Ten satellites", read_nav, library, _TEN)
    yield _row("Ten satellites, SP3", read_sp3, library, _TEN, _PRECISE)
