"""A single call, a small query and a large one take different code, and must say the same."""

import copy
import datetime as dt
import enum
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import gps_nb as gps
from tests import samples
from tests.made_up import G21, NOON, R01, after, day, read_sp3, sp3_text

# The error that the shortcuts of the code for arrays are allowed, and for the rest rounding.
LIMITS = {"position": 1e-5, "velocity": 1e-8, "acceleration": 1e-12, "clock": 1e-17}
CALLS = [(name, {}) for name in LIMITS] + [("clock", {"relativity": True})]
PRECISE_CALLS = [call for call in CALLS if call[0] != "acceleration"]


def mixed():
    records = day()
    records[7] = replace(records[7], health=1)
    records += day(replace(G21, sat="E11", message=None, e=0.16, omega0=1))
    records += day(replace(G21, sat="C01", message=None, sqrt_a=6493, i0=0.1))
    records += [replace(G21, sat="J02", message="CNAV", e=0.5, a_dot=0.02, n_dot=1e-13)]
    return gps.BroadcastOrbits([*records, R01, replace(R01, sat="S23", message=None)], screen=False)


def answer_and_warnings(call, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return call(*arguments, **options), [str(one.message) for one in caught]


def assert_all_ways_agree(orbits, names, t, quantity, options):
    method, limit = getattr(orbits, quantity), LIMITS[quantity]
    with samples.quiet():
        grid = method(names, t, **options)
        singles = [[method(name, one, **options) for one in t] for name in names]
        at_one_time = np.stack([method(names, one, **options) for one in t], axis=1)
        pairs = method(np.repeat(names, len(t)), np.tile(t, len(names)), paired=True, **options)
    assert 0 < np.isnan(grid).mean() < 0.9
    for found in (singles, at_one_time, pairs.reshape(grid.shape)):
        np.testing.assert_allclose(found, grid, rtol=0, atol=limit)


@pytest.mark.parametrize("choice", [{}, {"select": "transmitted", "max_age": 5000}], ids=str)
@pytest.mark.parametrize(("quantity", "options"), CALLS, ids=str)
def test_broadcast(quantity, options, choice):
    nav, t = mixed(), after(np.r_[-1800:1900:100, 3600:50_000:3600, -7200.5, -43_200])
    assert_all_ways_agree(nav, [*nav.satellites, "G05"], t, quantity, options | choice)


@pytest.mark.parametrize(("quantity", "options"), PRECISE_CALLS, ids=str)
def test_precise(quantity, options):
    eccentric = replace(G21, sat="E11", message=None, e=0.16, omega0=1, screen=False)
    sp3 = read_sp3(sp3_text(day() + day(eccentric)))
    t = after(np.r_[-43_300:43_300:700, -43_200, 42_300])
    assert_all_ways_agree(sp3, ["G21", "E11", "G05"], t, quantity, options)


@pytest.mark.parametrize(("quantity", "options"), PRECISE_CALLS, ids=str)
@pytest.mark.parametrize("name", [samples.RINEX_4, samples.GFZ])
def test_real_files(name, quantity, options):
    orbits = samples.sp3(name) if name == samples.GFZ else samples.nav(name)
    t = after(np.random.default_rng(3).uniform(-43_000, 43_000, 12))
    assert_all_ways_agree(orbits, [*orbits.satellites, "G99"], t, quantity, options)


def test_a_small_query_warns_as_a_large_one_does():
    nav, names = mixed(), ["G21", "G05", "R01"]
    _, (small,) = answer_and_warnings(nav.position, names, after(7200))
    _, (large,) = answer_and_warnings(nav.position, names, after(np.full(100, 7200)))
    for reason in ("flagged unhealthy (", "absent, the data hold no record", "too old"):
        assert reason in small and reason in large
    assert small.startswith("3 of 3") and large.startswith("300 of 300")


def test_every_spelling_of_one_satellite_and_time():
    nav, moment = mixed(), dt.datetime(2022, 1, 1, 12, 30)
    times = [moment, pd.Timestamp(moment), np.datetime64(moment), str(moment), after(1800)]
    times += [pd.Timestamp("2022-01-01 12:29:42Z"), np.array(after(1800))]
    member = enum.Enum("Satellite", {"ours": "G21"}, type=str).ours
    for sat in (
        member,
        "G21",
        "g21",
        21,
        np.int64(21),
        np.uint8(21),
        np.str_("G21"),
        np.array("G21"),
    ):
        for t in times:
            assert (nav.position(sat, t) == nav.position("G21", after(1800))).all()
            assert type(nav.clock(sat, t)) is np.float64


@pytest.mark.parametrize("sat", [True, 1.0, "X01"])
def test_what_is_kept_for_one_name_does_not_serve_a_wrong_one(sat):
    nav = gps.BroadcastOrbits([replace(G21, sat="G01")])
    nav.position(1, NOON)
    with pytest.raises(ValueError, match="is not a satellite"):
        nav.position(sat, NOON)


def test_an_empty_query_still_checks_its_options():
    assert mixed().position([], NOON).shape == (0, 3)
    with pytest.raises(ValueError, match="select"):
        mixed().position([], NOON, select="latest")


def test_orbits_that_have_answered_can_be_pickled_and_copied():
    for orbits, sat in [(mixed(), "R01"), (read_sp3(sp3_text()), "G21")]:
        expected = orbits.clock(sat, after(100), relativity=True)
        for twin in (pickle.loads(pickle.dumps(orbits)), copy.deepcopy(orbits)):
            assert twin.clock(sat, after(100), relativity=True) == expected


def test_threads_share_what_is_kept():
    t = after(np.random.default_rng(4).uniform(-1700, 1700, 400))
    nav, expected = mixed(), mixed().position("R01", t)
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda one: nav.position("R01", one), t))
    assert np.abs(found - expected).max() < 1e-7


def test_what_is_kept_is_bounded(monkeypatch):
    monkeypatch.setattr("gps_nb._broadcast.single._KEPT", 3)
    monkeypatch.setattr("gps_nb._precise.single._KEPT", 3)
    monkeypatch.setattr("gps_nb._precise.single._KEPT_TRACKS", 2)
    nav, sp3, t = gps.BroadcastOrbits(day()), read_sp3(sp3_text()), after(np.r_[-4e4:4e4:2e3])
    for orbits in (nav, sp3):
        for sat in ("G21", "g21", 21, "21"):
            found = [orbits.position(sat, one) for one in t]
            assert np.abs(found - orbits.position(sat, t)).max() < LIMITS["position"]
    broadcast, precise = nav._catalogue._singles, sp3._interpolator.singles
    assert len(broadcast._layers) <= 3 and len(broadcast._used) <= 3 and len(precise._tracks) <= 2
    assert all(len(track._pieces) <= 3 for track in precise._tracks.values())
