"""`diagnose` against programs written apart from the library, each with one slip."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest

import gps_nb as gps
from gps_nb._broadcast.orbits import catalogue_of
from gps_nb._diagnosis.trials import known_mistakes, other_records
from gps_nb._orbit.mistakes import MISTAKES
from tests import samples
from tests.made_up import G21, NOON, R01, after, day
from tests.samples import distance

NAV, T = gps.BroadcastOrbits(day()), after(1800)
MU, RATE, WEEK = (3.986005e14, 3.986004418e14), (7.2921151467e-5, 7.292115e-5), 604_800
SECONDS_OFF = {
    "UTC for GPS time": -18, "leap seconds added": 18, "GLONASS epoch as GPS time": 18,
    "BeiDou's 14 s left out": 14, "BeiDou's 14 s twice": -14, "week crossover": -WEEK,
}  # fmt: skip
LEFT_OUT = {
    "Δn left out": ["delta_n"], "modern rates left out": ["a_dot", "n_dot"],
    "harmonics left out": ["cuc", "cus", "crc", "crs", "cic", "cis"],
    "IDOT left out": ["idot"], "node drift left out": ["omega_dot"],
}  # fmt: skip
ITERATIONS = {
    "E set equal to M": 0, "1 fixed-point iteration": 1, "2 fixed-point iterations": 2,
    "3 fixed-point iterations": 3,
}  # fmt: skip
ANGLES = ["m0", "omega", "omega0", "i0", "delta_n", "omega_dot", "idot"]


def anomalies(slip, M, e):
    E = M
    for _ in range(ITERATIONS.get(slip, 30)):
        E = M + e * math.sin(E)
    if slip == "1 Newton iteration":
        E = M + e * math.sin(M) / (1 - e * math.cos(M))
    sine, cosine = math.sqrt(1 - e**2) * math.sin(E), math.cos(E) - e
    return E, {
        "atan for atan2": math.atan(sine / cosine),
        "acos for atan2": math.acos(cosine / (1 - e * math.cos(E))),
        "f set equal to E": E,
    }.get(slip, math.atan2(sine, cosine))


def keplerian(slip, p=G21, tk=1800.0):
    """The position from orbital elements of Saturday 2022-01-01."""
    p = replace(p, **dict.fromkeys(LEFT_OUT.get(slip, []), 0.0))
    if slip == "radians as semicircles":
        p = replace(p, **{name: getattr(p, name) * math.pi for name in ANGLES})
    mu = MU[(p.sat[0] in "EC") != (slip in ("wrong μ", "both constants wrong"))]
    rate = RATE[(p.sat[0] == "C") != (slip in ("wrong Earth rate", "both constants wrong"))]
    toe = 561_600 + (p.toe - NOON) / np.timedelta64(1, "s")
    if p.sat[0] == "C" and slip != "BeiDou's 14 s in the node":
        toe -= 14

    n = math.sqrt(mu / p.sqrt_a**6) + p.delta_n + p.n_dot * tk / 2
    M = p.m0 + n * {"M0 for M": 0, "t for t - t_oe": toe + tk}.get(slip, tk)
    E, f = anomalies(slip, M, p.e)
    phi = f + p.omega
    wave = phi if slip == "Φ for 2Φ" else 2 * phi
    c, s = math.cos(wave), math.sin(wave)
    if slip == "sine and cosine terms swapped":
        c, s = s, c
    u = phi + p.cuc * c + p.cus * s
    i = p.i0 + p.idot * tk + p.cic * c + p.cis * s
    shape = 1 if slip == "a for the radius" else 1 - p.e * math.cos(E)
    r = (p.sqrt_a**2 + p.a_dot * tk) * shape + p.crc * c + p.crs * s

    if slip == "week crossover in the node":
        tk -= WEEK
    if slip == "Earth rotation left out":
        rate = 0
    if slip == "rotation before t_oe left out":
        toe = 0
    node = p.omega0 + p.omega_dot * tk - rate * toe
    flat = complex(r * math.cos(u), r * math.sin(u) * math.cos(i)) * cmath.exp(1j * node)
    z = r * math.sin(u) * math.sin(i)
    if p.message == "D2" and slip != "GEO as an ordinary orbit":
        tilted = complex(flat.imag, z) * cmath.exp(1j * math.radians(5))
        flat, z = complex(flat.real, tilted.real), tilted.imag
    flat *= cmath.exp(-1j * rate * tk)
    return np.array([flat.real, flat.imag, z])


def carried(slip, p, tk):
    """The position from a state vector: SBAS's polynomial, or GLONASS's equations of motion."""
    state, pull = np.array([p.x, p.y, p.z, p.vx, p.vy, p.vz]), np.array([p.ax, p.ay, p.az])
    if slip == "state not carried forward":
        return state[:3]
    if p.sat[0] == "S":
        return state[:3] + state[3:] * tk + pull * tk**2 / 2
    poles = np.array([1, 1, 1 if slip == "1 for 3 in the J2 term" else 3])
    coriolis, w = 2 if slip == "Coriolis sign" else -2, RATE[1]

    def rates(state):
        x, y, z, vx, vy, _ = state
        r = np.linalg.norm(state[:3])
        bulge = 1.5 * 1.08262575e-3 * (6_378_136 / r) ** 2 * (poles - 5 * z**2 / r**2)
        force = -MU[1] * state[:3] / r**3 * (1 + bulge) + pull * (slip != "Sun and Moon left out")
        force += [w**2 * x + 2 * w * vy, w**2 * y + coriolis * w * vx, 0]
        return np.concatenate([state[3:], force])

    h = tk / 30
    for _ in range(30):
        k1 = rates(state)
        k2 = rates(state + h / 2 * k1)
        k3 = rates(state + h / 2 * k2)
        state = state + h / 6 * (k1 + 2 * k2 + 2 * k3 + rates(state + h * k3))
    return state[:3]


def learner(slip, p=G21, tk=1800.0):
    program = carried if p.sat[0] in "RS" else keplerian
    position = program(slip, p, tk + SECONDS_OFF.get(slip, 0))
    # Centimetres, since integrators with different steps differ by about a millimetre.
    return position / 1000 if slip == "kilometres for metres" else position.round(2)


# A true anomaly in the third quadrant shows both atan and acos.
SEED = replace(G21, m0=-2.9, a_dot=0.01, n_dot=3e-13, tgd=None, other={}, screen=False)
RECORDS = {
    "G": replace(SEED, message="CNAV"),
    "E": replace(SEED, sat="E11", message="INAV", sqrt_a=5440.6),
    "C": replace(SEED, sat="C21", message="CNV1", sqrt_a=5282.6),
    "J": replace(SEED, sat="J02", message="CNAV", sqrt_a=6493.0, i0=0.72),
    "I": replace(SEED, sat="I02", message="L1NV", sqrt_a=6493.0, i0=0.5),
    "R": replace(R01, screen=False),
    "S": gps.StateVector(
        sat="S23", toe=NOON, x=36e6, y=22e6, z=9e3, vx=1, vy=-2, vz=30, az=-1e-4, screen=False
    ),
}
GEO = replace(SEED, sat="C01", message="D2", sqrt_a=6493.4, i0=0.09, a_dot=0.0, n_dot=0.0)
SLIPS = {  # the step to look at, and the systems
    (None, "GRECJIS"): ["UTC for GPS time", "kilometres for metres"],
    (None, "GECJIS"): ["leap seconds added"],
    (None, "GECJI"): ["radians as semicircles"],
    (None, "C"): ["BeiDou's 14 s left out", "BeiDou's 14 s twice"],
    (None, "RS"): ["state not carried forward"],
    (None, "R"): ["GLONASS epoch as GPS time", "Coriolis sign", "1 for 3 in the J2 term",
                  "Sun and Moon left out"],
    (1, "GECJI"): ["wrong μ", "both constants wrong", "Δn left out"],
    (2, "GECJI"): ["week crossover", "modern rates left out", "M0 for M", "t for t - t_oe"],
    (3, "GECJI"): [*ITERATIONS, "1 Newton iteration"],
    (4, "GECJI"): ["atan for atan2", "acos for atan2", "f set equal to E"],
    (6, "GECJI"): ["harmonics left out", "sine and cosine terms swapped", "Φ for 2Φ"],
    (7, "GECJI"): ["a for the radius", "IDOT left out"],
    (9, "GECJI"): ["week crossover in the node", "wrong Earth rate", "node drift left out",
                   "Earth rotation left out", "rotation before t_oe left out"],
    (9, "C"): ["BeiDou's 14 s in the node"],
    (10, "C"): ["GEO as an ordinary orbit"],
}  # fmt: skip
CASES = [(slip, step, systems) for (step, systems), slips in SLIPS.items() for slip in slips]


def age_for(record):
    return {"R": 900.0, "S": 300.0}.get(record.sat[0], 1800.0)


def test_every_mistake_has_its_program():
    assert {slip for slip, _, _ in CASES} == {mistake.name for mistake in MISTAKES}


@pytest.mark.parametrize(("slip", "step", "systems"), CASES, ids=[case[0] for case in CASES])
def test_a_slip_in_another_program(slip, step, systems):
    for system in systems:
        record = GEO if "GEO" in slip else RECORDS[system]
        if "crossover" in slip:
            record = replace(record, toe="2022-01-01 23:45", toc=None)
        tk = age_for(record)
        wrong = learner(slip, record, tk)
        found = gps.diagnose(record, record.sat, after(tk, record.toe), wrong)
        assert (found.mistakes, found.steps, found.correct) == ((slip,), (step,), False), system
        assert "second mistake" not in found.cause, system
        right = learner(None, record, tk)
        assert found.distance == pytest.approx(distance(wrong, right), abs=0.01)  # its rounding


@pytest.mark.parametrize("record", [*RECORDS.values(), GEO], ids=lambda record: record.sat)
def test_a_right_answer(record):
    tk = age_for(record)
    found = gps.diagnose(record, record.sat, after(tk, record.toe), learner(None, record, tk))
    assert found.correct and found.cause is None and "right" in str(found)


def test_a_small_mistake_on_top_of_a_large_one():
    both = learner("E set equal to M", replace(G21, idot=0.0))
    found = gps.diagnose(NAV, 21, T, both)
    assert found.mistakes == ("E set equal to M", "IDOT left out") and found.steps == (3, 7)
    found = gps.diagnose(NAV, 21, T, learner("E set equal to M") + np.array([1.23, -4.56, 7.89]))
    assert found.mistakes == ("E set equal to M",) and "second mistake" in found.cause


def mistaken_positions(record, t):
    """Every trial that `diagnose` makes with one record at a GPS time."""
    catalogue = catalogue_of(record)
    return [*known_mistakes(catalogue, 0, t.item()), *other_records(catalogue, 0, t.item())]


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
            for name, step, _, position in mistaken_positions(record, t):
                if distance(position, expected) > 1:
                    found = gps.diagnose(nav, sat, t, position.round(3), message=message)
                    assert (name, step) in zip(found.mistakes, found.steps, strict=True), (sat, t)
                    named.add(name)
    late = after(7000)  # the wrong μ needs an old record to pass a metre
    record = nav.record(21, NOON)
    trials = {name: xyz for name, _, _, xyz in mistaken_positions(record, late)}
    found = gps.diagnose(record, 21, late, trials["wrong μ"].round(3))
    assert found.distance > 1
    assert named | set(found.mistakes) >= {mistake.name for mistake in MISTAKES}


def test_a_neighbouring_record():
    earlier = replace(day()[5], crc=G21.crc + 3)
    nav = gps.BroadcastOrbits([earlier, G21])
    found = gps.diagnose(nav, 21, T, learner(None, earlier, tk=9000))
    assert "LNAV record of 2022-01-01 10:00" in found.cause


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
    random, nav = np.random.default_rng(7), NAV
    for size in np.logspace(0, 7, 15):
        found = gps.diagnose(
            nav, 21, T, (nav.position(21, T) + size * random.normal(size=3)).round(3)
        )
        assert found.cause is None and not found.correct and "No known mistake" in str(found)
