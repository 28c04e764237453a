"""Analytic derivatives against numerical ones of a separate model in 40 digits."""

from dataclasses import replace

import mpmath as mp
import numpy as np
import pytest

import gps_nb as gps
from gps_nb._core.systems import SYSTEMS
from tests import samples
from tests.made_up import G21, R01, after, read_sp3
from tests.samples import distance

GEO = replace(
    G21,
    sat="C01",
    message=None,
    sqrt_a=6493.4,
    e=3e-4,
    i0=0.08,
    a_dot=0.02,
    n_dot=1e-13,
    screen=False,
)


def exact_position(p, tk, **changes):
    v = {name: mp.mpf(getattr(p, name)) for name in (*gps.steps.PARAMETERS, "a_dot", "n_dot")}
    v, system = v | changes, SYSTEMS[p.sat[0]]
    toe, spin = (
        float(gps.time.to_week(after(-14 * (p.sat[0] == "C"), p.toe))[1]),
        mp.mpf(system.earth_rate),
    )
    geo, e = p.sat[0] == "C" and p.i0 < 0.3, v["e"]
    M = v["m0"] + (mp.sqrt(system.mu) / v["sqrt_a"] ** 3 + v["delta_n"] + v["n_dot"] * tk / 2) * tk
    E = mp.findroot(lambda E: E - e * mp.sin(E) - M, M)
    Phi = 2 * mp.atan(mp.sqrt((1 + e) / (1 - e)) * mp.tan(E / 2)) + v["omega"]
    du, dr, di = (v[f"c{q}c"] * mp.cos(2 * Phi) + v[f"c{q}s"] * mp.sin(2 * Phi) for q in "uri")
    point = ((v["sqrt_a"] ** 2 + v["a_dot"] * tk) * (1 - e * mp.cos(E)) + dr) * mp.expj(Phi + du)
    tilted = point.imag * mp.expj(v["i0"] + v["idot"] * tk + di)
    flat = mp.mpc(point.real, tilted.real) * mp.expj(v["omega0"] + v["omega_dot"] * tk - spin * toe)
    side = mp.mpc(flat.imag, tilted.imag) * mp.expj(mp.radians(5) * geo)
    flat = mp.mpc(flat.real, side.real) * mp.expj(-spin * tk)
    return np.array([flat.real, flat.imag, side.imag])


def check_record(record):
    with mp.workdps(40):
        h = mp.mpf("1e-8")
        before, now, later = (exact_position(record, 2345 + k * h) for k in (-1, 0, 1))
        expected = np.array(
            [now, (later - before) / (2 * h), (later - 2 * now + before) / h**2], float
        )
    t = after(2345, record.toe)
    assert distance(record.position(t, check_health=False), expected[0]) < 1e-5  # the fast kernel
    assert distance(record.velocity(t, check_health=False), expected[1]) < 1e-9  # rounding
    assert distance(record.acceleration(t, check_health=False), expected[2]) < 1e-12


@pytest.mark.parametrize("record", [G21, GEO], ids=["MEO", "GEO"])
def test_made_up_records(record):
    check_record(record)


def test_a_real_record_of_every_satellite_and_message():
    records = {(r.sat, r.message): r for r in samples.nav(samples.RINEX_4) if r.sat[0] not in "RS"}
    assert {sat[0] for sat, _ in records} == set("GECJI")
    for record in records.values():
        check_record(record)


@pytest.mark.parametrize(
    "record", [R01, replace(R01, sat="S20", message=None, screen=False)], ids=["R", "S"]
)
@pytest.mark.parametrize("age", [-299.5, 0, 60, 333.3])
def test_state_vectors(record, age):
    p = record.position(after(age + np.arange(-2, 3) * 4.0, record.toe))
    t = after(age, record.toe)
    # Five-point differences, limited by the 0.04 mm by which one step misses the true motion.
    assert distance(record.velocity(t), np.dot([1, -8, 0, 8, -1], p) / 48) < 1e-6
    assert distance(record.acceleration(t), np.dot([-1, 16, -30, 16, -1], p) / 192) < 1e-7


@pytest.mark.parametrize("record", [G21, GEO], ids=["MEO", "GEO"])
def test_jacobian(record):
    jacobian = record.jacobian(after([100, 2345], record.toe))
    assert jacobian.shape == (2, 3, 15)
    with mp.workdps(40):
        for name, column in zip(gps.steps.PARAMETERS, jacobian[1].T, strict=True):
            value, h = mp.mpf(getattr(record, name)), mp.mpf("1e-20")
            up, down = (exact_position(record, 2345, **{name: value + k * h}) for k in (1, -1))
            assert distance(
                column, np.array((up - down) / (2 * h), float)
            ) < 1e-12 * np.linalg.norm(column)


def test_the_public_jacobian_is_that_of_the_record():
    parameters = [getattr(G21, name) for name in gps.steps.PARAMETERS]
    assert (
        gps.steps.position_jacobian(parameters, 900.0, 561_600) == G21.jacobian(after(900))
    ).all()


def test_precise_velocity_with_and_without_v_records():
    nga = samples.sp3(samples.NGA)
    bare = b"\n".join(
        line for line in samples.content(samples.NGA).split(b"\n") if line[:1] != b"V"
    )
    t = after(100, nga.epochs[10:-10])
    miss = distance(nga.velocity(nga.satellites, t), read_sp3(bare).velocity(nga.satellites, t))
    assert (
        0 < np.sqrt(np.mean(miss**2)) < 2e-4
    )  # NGA's velocities are not quite its positions' slope
