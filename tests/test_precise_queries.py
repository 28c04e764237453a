import io
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import gps_nb as gps
from gps_nb._precise import single
from tests import samples
from tests.made_up import G21, after, day, read_sp3, sp3_text
from tests.samples import distance
from tests.simulated import positions, sp3_of

LINES = sp3_text(day() + day(replace(G21, sat="G05", m0=0.0))).split(b"\n")
LINES[-60] = LINES[-60][:4] + b"      0.000000" * 3  # a gap
LINES[-99] = LINES[-99].ljust(78) + b"M"
FILE = b"\n".join([*LINES[:-2], b"PG09" + b"      0.000000" * 3 + b"      1.000000", *LINES[-2:]])
SP3 = read_sp3(FILE)
NAMES = np.array(["G05", "G21", "G09", "E01"])  # G09 has one clock, and E01 nothing
TIMES = after(np.arange(-44_100, 44_100, 300))
# Single answers and arrays round differently, by some hundred times the last bit of a position.
METHODS = {
    "position": (SP3.position, 1e-5),
    "velocity": (SP3.velocity, 1e-7),
    "acceleration": (SP3.acceleration, 1e-9),
    "clock": (SP3.clock, 1e-18),
    "relativistic clock": (partial(SP3.clock, relativity=True), 1e-16),
    "interpolation_error": (SP3.interpolation_error, 1e-5),
}
SHAPES = [(), (0,), (1,), (3,), (2, 0), (2, 3), (60,), (3, 1, 50)]


@pytest.mark.parametrize("name", METHODS)
def test_no_subset_order_or_shape_changes_an_answer(name):
    (method, limit), chance = METHODS[name], np.random.default_rng(0)
    with samples.quiet():
        whole = method(NAMES, TIMES)
        assert np.isnan(whole[3]).all() and np.isfinite(whole[:2]).mean() > 0.9
        for sat_shape in SHAPES:
            for time_shape in SHAPES:
                rows = chance.integers(len(NAMES), size=sat_shape)
                columns = chance.integers(len(TIMES), size=time_shape)
                cases = [(False, whole[rows.reshape(sat_shape + (1,) * columns.ndim), columns])]
                if sat_shape == time_shape or () in (sat_shape, time_shape):
                    cases.append((True, whole[rows, columns]))
                for paired, expected in cases:
                    found = method(NAMES[rows], TIMES[columns], paired=paired)
                    assert found.shape == expected.shape
                    np.testing.assert_allclose(found, expected, rtol=0, atol=limit)


@pytest.mark.parametrize("pairs", [1, 100])
@pytest.mark.parametrize("name", METHODS)
def test_an_absent_satellite_among_pairs_is_told_once(name, pairs):
    with pytest.warns(gps.OrbitWarning, match=f"{pairs} of {2 * pairs} answers.*absent") as told:
        found = METHODS[name][0](["G21", "E01"] * pairs, [after(100)] * 2 * pairs, paired=True)
    assert len(told) == 1 and np.isfinite(found[::2]).all() and np.isnan(found[1::2]).all()


@pytest.mark.parametrize("pairs", [1, 100])
def test_paired_look_angles_with_an_absent_satellite(pairs):
    place, t = gps.geodetic(50, 10, 0), [after(100)] * 2 * pairs
    with pytest.warns(gps.OrbitWarning, match="absent"):
        seen = gps.look_angles(SP3, ["G21", "E01"] * pairs, t, place, paired=True)
    assert np.isnan(seen.range).tolist() == [False, True] * pairs


def test_acceleration_is_that_of_the_broadcast_orbit():
    t, nav = after(np.arange(-38_000, 38_000, 777)), gps.BroadcastOrbits(day())
    found = read_sp3(sp3_text()).acceleration(21, t)
    assert distance(found, nav.acceleration(21, t)).max() < 2e-8  # millimetres over (900 s)²


@pytest.mark.parametrize("with_velocities", [False, True])
def test_acceleration_on_a_circle_over_the_equator(with_velocities):
    radius, seconds = 26_560e3, np.arange(30) * 900.0
    rate = np.sqrt(3.986004418e14 / radius**3) - 7.292115e-5

    def circle(t):
        return radius * np.stack([np.cos(rate * t), np.sin(rate * t), 0 * t], axis=-1)

    velocities = np.cross([0, 0, rate], circle(seconds)) if with_velocities else np.nan
    sp3, t = read_sp3(sp3_of(seconds, circle(seconds), velocities=velocities)), seconds[5:-5] + 100
    assert distance(sp3.acceleration("L01", after(t)), -(rate**2) * circle(t)).max() < 2e-8


def narrowed(function, always):
    """The function as on a 32-bit platform: its integers have 32 bits unless it is given 64."""

    def narrow(result):
        if isinstance(result, tuple):
            return tuple(map(narrow, result))
        is_wide = isinstance(result, np.ndarray | np.generic) and result.dtype == np.int64
        return result.astype(np.int32) if is_wide and (abs(result) < 2**31).all() else result

    def call(*args, **options):
        given = [*args, *options.values()]
        asked = any(
            one is np.int64 or getattr(one, "dtype", None) is np.dtype("i8") for one in given
        )
        result = function(*args, **options)
        return narrow(result) if always or not asked else result

    return call


def test_32_bit_integers_change_nothing(monkeypatch):
    seconds = np.arange(40) * 900.0
    faulty = positions("GPS", seconds, (20_000, 10, 0.5)) + np.outer(seconds == 9000, [1e3, 0, 0])

    def answers():
        single._matrix.cache_clear()
        sp3 = read_sp3(FILE + sp3_of(seconds, faulty))
        gps.write_sp3(sp3, file := io.BytesIO(), times=TIMES[::2])
        methods = sp3.position, sp3.acceleration, sp3.clock, sp3.interpolation_error
        found = [method([*NAMES, "L01"], t) for method in methods for t in (TIMES, TIMES[100])]
        return repr(sp3.report), file.getvalue(), found

    with samples.quiet():
        expected = answers()
        for name in ("flatnonzero", "nonzero", "searchsorted", "argsort"):
            monkeypatch.setattr(np, name, narrowed(getattr(np, name), always=True))
        for name in ("arange", "array", "full", "where", "cumsum", "concatenate", "append"):
            monkeypatch.setattr(np, name, narrowed(getattr(np, name), always=False))
        assert np.arange(3).dtype == np.flatnonzero([1]).dtype == np.int32
        found = answers()
    monkeypatch.undo()
    np.testing.assert_equal(found, expected)
