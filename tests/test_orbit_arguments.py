"""Each function that takes orbits, given a single record or something else."""

import io
import warnings
from dataclasses import replace
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

import gps_nb as gps
from tests.made_up import C21, E11, G21, NOON, R01, after

NAV, SP3 = gps.example()
PLACE = gps.geodetic(21, -157)
TIMES = after([-600, 0, 600, 90_000])  # the last is beyond any age limit
S23 = gps.StateVector(sat="S23", toe=NOON, x=42_164e3, y=0, z=0, vx=0, vy=0, vz=0)
RECORDS = {
    "GPS": G21, "BeiDou": C21, "GLONASS": R01, "SBAS": S23,
    "Galileo, which alone also answers before its toe": E11,
    "unhealthy": replace(G21, health=63),
    "doubted": replace(G21, delta_n=G21.delta_n * 1000),
    "meant": replace(G21, delta_n=G21.delta_n * 1000, screen=False),
}  # fmt: skip
each_record = pytest.mark.parametrize("record", RECORDS.values(), ids=RECORDS)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def told(function, *arguments, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        return function(*arguments, **options), [str(one.message) for one in caught]


@each_record
def test_a_record_is_seen_where_it_says_it_is(record):
    position, own = told(record.position, TIMES)
    seen, said = told(gps.look_angles, record, record.sat, TIMES, PLACE)
    assert said == own
    # A satellite moves less than 500 m while its signal travels.
    assert np.allclose(seen.position, position, rtol=0, atol=500, equal_nan=True)


@each_record
def test_a_record_is_written_as_it_answers(record):
    position, own = told(record.position, TIMES)
    _, said = told(gps.write_sp3, record, file := io.StringIO(), times=TIMES)
    assert said == own + told(record.clock, TIMES)[1]
    rows = [line[4:46].split() for line in file.getvalue().splitlines() if line[0] == "P"]
    assert np.abs(np.array(rows, float) * 1000 - np.nan_to_num(position)).max() < 1e-3  # SP3's mm


@pytest.mark.parametrize("name", ["GLONASS", "doubted"])
@pytest.mark.parametrize("plot", ["sky", "ground_tracks", "constellation"])
def test_a_record_is_drawn(name, plot):
    record, place = RECORDS[name], [PLACE] if plot == "sky" else []
    ax, said = told(getattr(gps.plot, plot), record, TIMES, *place)
    assert said == told(record.position, TIMES)[1]
    assert plot == "sky" or len(ax.get_legend_handles_labels()[1]) == 1


def test_a_record_is_compared():
    assert gps.compare(G21, SP3).to_dataframe().equals(gps.compare(NAV, SP3).to_dataframe())
    with pytest.warns(gps.OrbitWarning, match="in doubt"):
        assert len(gps.compare(RECORDS["doubted"], SP3).outliers)
    with pytest.warns(gps.OrbitWarning, match="nothing to compare.*R01"):
        gps.compare(R01, SP3)


CALLS = {
    "look_angles": lambda given: gps.look_angles(given, "G21", NOON, PLACE),
    "sky": lambda given: gps.plot.sky(given, NOON, PLACE),
    "ground_tracks": lambda given: gps.plot.ground_tracks(given, NOON),
    "constellation": lambda given: gps.plot.constellation(given, NOON),
    "write_sp3": lambda given: gps.write_sp3(given, io.BytesIO(), times=NOON),
    "write_nav": lambda given: gps.write_nav(given, io.BytesIO()),
    "fit": lambda given: gps.fit(given, "G21", NOON),
    "diagnose": lambda given: gps.diagnose(given, "G21", NOON, [1e7, 1e7, 2e7]),
    "check": lambda given: gps.check(gps.steps.mean_motion, nav=given),
    "compare, first": lambda given: gps.compare(given, SP3),
    "compare, second": lambda given: gps.compare(NAV, given),
}


@pytest.mark.parametrize("name", CALLS)
def test_anything_else_is_told_what_is_wanted(name):
    wrong = ["day.rnx", Path("day.sp3"), io.BytesIO(), gps.example(), [NAV], 21, NOON, {"e": 0}]
    wrong += [] if name == "check" else [None]
    wrong += [] if name == "write_nav" else [[G21]]
    wrong += [NAV, G21] if name in ("fit", "compare, second") else []
    wrong += [SP3] if name in ("write_nav", "diagnose", "check", "compare, first") else []
    for given in wrong:
        with pytest.raises(TypeError, match=r"must be .*gps\.read_(nav|sp3)"):
            CALLS[name](given)
    assert not plt.get_fignums()


def test_swapped_arguments():
    for call in [
        lambda: gps.write_nav("day.rnx", NAV),
        lambda: gps.write_sp3("day.sp3", SP3),
        lambda: gps.look_angles("G21", NAV, NOON, PLACE),
        lambda: gps.plot.sky(NOON, NAV, PLACE),
        lambda: gps.fit("G21", SP3, NOON),
        lambda: gps.diagnose("G21", NAV, NOON),
        lambda: gps.compare(SP3, NAV),
    ]:
        with pytest.raises(TypeError, match=r"must be .*gps\.read_"):
            call()


@pytest.mark.parametrize("given", [NAV, SP3, G21, 5])
def test_orbits_where_a_file_is_wanted(given):
    for call in [gps.read_nav, gps.read_sp3, lambda antex: gps.compare(NAV, SP3, antex)]:
        with pytest.raises(TypeError, match="give a path"):
            call(given)
    with pytest.raises(TypeError, match="a path or an open file"):
        gps.write_nav(NAV, given)


def test_what_a_collection_is_made_of():
    assert len(gps.BroadcastOrbits(G21)) == 1
    for given in ["day.rnx", Path("day.rnx"), None, SP3, gps.example()]:
        with pytest.raises(TypeError, match="a list of records"):
            gps.BroadcastOrbits(given)
