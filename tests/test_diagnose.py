import math

import numpy as np
import pytest

import gps_nb as gps
from gps_nb._analysis.diagnose import mistaken_positions
from gps_nb._orbit.mistakes import MISTAKES
from tests import samples
from tests.made_up import G21, NOON, after, day
from tests.samples import distance

NAV, T = gps.BroadcastOrbits(day()), after(1800)


def learner(slip, p=G21, tk=1800.0):
    """A program written apart from the library, with one slip."""
    tk -= 18 * (slip == "UTC for GPS time")
    a, rate = p.sqrt_a**2, 7.292115e-5 if slip == "wrong Earth rate" else 7.2921151467e-5
    E = M = p.m0 + (math.sqrt(3.986005e14 / a**3) + p.delta_n * (slip != "Δn left out")) * tk
    for _ in range({"E set equal to M": 0, "2 fixed-point iterations": 2}.get(slip, 20)):
        E = M + p.e * math.sin(E)
    sine, cosine = math.sqrt(1 - p.e**2) * math.sin(E), math.cos(E) - p.e
    phi = p.omega + (
        math.atan(sine / cosine) if slip == "atan for atan2" else math.atan2(sine, cosine)
    )
    c, s = (0, 0) if slip == "harmonics left out" else (math.cos(2 * phi), math.sin(2 * phi))
    u, i = phi + p.cuc * c + p.cus * s, p.i0 + p.idot * tk + p.cic * c + p.cis * s
    r = a * (1 - p.e * math.cos(E)) + p.crc * c + p.crs * s
    node = (
        p.omega0
        + (p.omega_dot - rate) * tk
        - rate * 561_600 * (slip != "rotation before t_oe left out")
    )
    flat = complex(r * math.cos(u), r * math.sin(u) * math.cos(i)) * complex(
        math.cos(node), math.sin(node)
    )
    return np.round([flat.real, flat.imag, r * math.sin(u) * math.sin(i)], 3)


@pytest.mark.parametrize(
    "slip",
    ["UTC for GPS time", "wrong Earth rate", "Δn left out", "E set equal to M", "atan for atan2",
     "2 fixed-point iterations", "harmonics left out", "rotation before t_oe left out"],
)  # fmt: skip
def test_slips_in_another_program(slip):
    found = gps.diagnose(NAV, 21, T, learner(slip))
    assert found.mistakes == (slip,) and not found.correct
    assert found.distance == pytest.approx(distance(learner(slip), learner(None)), abs=2e-3)


def test_a_right_answer():
    found = gps.diagnose(G21, 21, T, learner(None))
    assert found.correct and found.cause is None and "right" in str(found)


def test_every_mistake_on_real_records():
    nav, named = samples.nav(samples.RINEX_4), set()
    cases = [
        ("G21", None),
        ("G04", "CNAV"),
        ("E24", None),
        ("C01", None),
        ("C21", None),
        ("R09", None),
    ]
    for t in gps.time.to_gps(["2022-01-01 04:41", "2022-01-02 00:12"]):
        for sat, message in cases:
            record, expected = (
                nav.record(sat, t, message=message),
                nav.position(sat, t, message=message),
            )
            for name, step, _, position in mistaken_positions(record, 0, int(t.view(np.int64))):
                if distance(position, expected) > 1:
                    found = gps.diagnose(nav, sat, t, position.round(3), message=message)
                    assert (name, step) in zip(found.mistakes, found.steps, strict=True), (sat, t)
                    named.add(name)
    late = after(7000)  # the wrong μ needs an old record to pass a metre
    record = nav.record(21, NOON)
    trials = {name: xyz for name, _, _, xyz in mistaken_positions(record, 0, late.item())}
    found = gps.diagnose(record, 21, late, trials["wrong μ"].round(3))
    assert found.distance > 1
    assert named | set(found.mistakes) >= {mistake.name for mistake in MISTAKES}


def test_a_neighbouring_record():
    nav = samples.nav(samples.RINEX_2)
    position = nav.record(21, after(-7200)).position(T, max_age=np.inf)
    assert "record of 2022-01-01 10:00" in gps.diagnose(nav, 21, T, position.round(3)).cause


def test_the_signals_flight_time():
    assert "flight time" in gps.diagnose(NAV, 21, T, learner(None, tk=1800 - 0.0783)).cause


def test_two_mistakes_that_cannot_be_told_apart():
    still = gps.Ephemeris(
        toe="2022-01-01", sqrt_a=5153.6, e=0.01, m0=1, omega=1, omega0=1, i0=1, crc=300
    )
    wrong = gps.steps.earth_fixed_position(
        *(still.explain(still.toe).values[name] for name in "xyi"), 1.0
    )
    found = gps.diagnose(still, 1, still.toe, wrong)
    assert len(found.mistakes) == 2 and "cannot be told apart" in found.cause


def test_a_random_offset_has_no_cause():
    random, nav = np.random.default_rng(7), samples.nav(samples.RINEX_2)
    for size in np.logspace(0, 7, 40):
        found = gps.diagnose(
            nav, 21, T, (nav.position(21, T) + size * random.normal(size=3)).round(3)
        )
        assert found.cause is None and not found.correct and "No known mistake" in str(found)
