"""Comparisons, look angles and antennas, with absent satellites, empty inputs and every shape."""

import dataclasses
import io
import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import gps_nb as gps
from gps_nb._analysis.statistics import GROUPINGS
from tests.made_up import NOON, after, antex_text, day, rinex
from tests.samples import quiet

NAV, SP3 = gps.example()
ORBITS = pytest.mark.parametrize("orbits", [NAV, SP3], ids=["broadcast", "precise"])
PLACE = gps.geodetic(21, -157)
ANTEX = antex_text([("G21", 2003, 1000, 1000)])
ANTENNAS = gps.read_antex(io.StringIO(ANTEX))
SATELLITES = ["G21", "E01", [], ["E01", "G21", "G21"], [["G21", "E01"], ["R02", "G21"]]]
TIMES = [NOON, [], [NOON], after([[60, 0], [-90_000, 30]]), after(np.arange(70))]
QUERIES = [(sat, t, False) for sat in SATELLITES for t in TIMES] + [
    ("G21", NOON, True), ([], [], True), (["E01"], [NOON], True), ("G21", TIMES[4], True),
    (SATELLITES[3], NOON, True), (SATELLITES[4], TIMES[3], True), ([21, 5] * 35, TIMES[4], True),
]  # fmt: skip


def each_answer(sat, t, paired):
    """The satellite and the time of each answer, in the answers' shape."""
    names, times = np.array(sat, object), np.array(t, "datetime64[ns]")
    if not paired:
        names = names.reshape(names.shape + (1,) * times.ndim)
    return np.broadcast_arrays(names, times)


@ORBITS
def test_look_angles_of_every_shape(orbits):
    for sat, t, paired in QUERIES:
        names, times = each_answer(sat, t, paired)
        with quiet():
            seen = gps.look_angles(orbits, sat, t, PLACE, paired=paired)
        for values in (seen.azimuth, seen.elevation, seen.range, seen.visible()):
            assert np.shape(values) == names.shape
        assert seen.position.shape == (*names.shape, 3)
        dilution = seen.dop()
        assert np.shape(dilution.pdop) == (() if paired else np.shape(t))
        assert repr(dilution).startswith("Dilution") and "Dilution" in dilution._repr_html_()
        assert len(repr(seen).splitlines()) < 63 and f"of {names.size} above" in seen._repr_html_()

        table = seen.to_dataframe()
        assert list(table) == ["sat", "time", "azimuth", "elevation", "range", "x", "y", "z"]
        assert np.array_equal(table["time"], times.ravel())
        assert table["sat"].tolist() == [{21: "G21", 5: "G05"}.get(n, n) for n in names.flat]
        given = (table["sat"] == "G21") & (table["time"] >= NOON)
        assert table.notna().all(axis=1).tolist() == given.tolist()
        for row in table[given].tail(2).itertuples():
            alone = gps.look_angles(orbits, row.sat, row.time, PLACE)
            assert row[3:] == pytest.approx(  # the fast kernel is good to 0.01 mm
                [alone.azimuth, alone.elevation, alone.range, *alone.position], abs=1e-4, rel=0
            )


@ORBITS
def test_a_receiver_for_each_time_or_one_for_all(orbits):
    for place, t in [([PLACE], NOON), ([PLACE], [NOON] * 2), ([PLACE] * 2, [NOON] * 2)]:
        assert len(gps.look_angles(orbits, 21, t, place).to_dataframe()) == np.size(t)
    for t in (NOON, [NOON], [NOON] * 3):
        with pytest.raises(ValueError, match="one for each time"):
            gps.look_angles(orbits, 21, t, [PLACE] * 2)


def test_look_angles_choose_records_and_precise_orbits_have_none():
    late = after(9000)
    assert gps.look_angles(NAV, 21, late, PLACE, max_age=9000, message={"E": "INAV"}).range > 0
    with pytest.warns(gps.OrbitWarning, match="no CNAV record"):
        gps.look_angles(NAV, 21, NOON, PLACE, message={"G": "CNAV"})
    with pytest.raises(TypeError, match="drop message, check_health"):
        gps.look_angles(SP3, 21, NOON, PLACE, message="LNAV", check_health=False)


def test_look_angles_show_their_labels_and_need_none():
    seen = pickle.loads(pickle.dumps(gps.look_angles(NAV, ["g21"], [NOON, after(60)], PLACE)))
    assert seen.satellites == ["G21"] and seen.times.tolist() == after([0, 60]).tolist()
    assert repr(seen).splitlines()[-1].split()[:4] == [
        "G21", "2022-01-01", "12:01:00", f"{seen.azimuth[0, 1]:.2f}",
    ]  # fmt: skip
    bare = gps.LookAngles(*dataclasses.astuple(seen)[:5])
    assert "sat" not in bare.to_dataframe() and "2 of 2 above" in repr(bare)


def test_antennas_of_every_shape():
    for sat, t, paired in QUERIES:
        names, _ = each_answer(sat, t, paired)
        listed = (names == "G21") | (names == 21)
        with quiet():
            offset = ANTENNAS.offset(sat, t, paired=paired)
        assert offset.shape == (*names.shape, 3)
        assert np.array_equal(np.isnan(offset).any(axis=-1), ~listed)
        blocks = ANTENNAS.block(sat, t, paired=paired)
        assert np.array_equal(blocks, np.where(listed, "BLOCK IIF", "unknown"))


def test_antennas_without_entries():
    none = gps.Antennas([])
    assert none.to_dataframe().empty and "0 antennas" in repr(none) and none.satellites == []
    with pytest.warns(gps.OrbitWarning, match="no entry"):
        assert np.isnan(none.offset(21, NOON)).all() and none.block(21, NOON) == "unknown"


@pytest.mark.parametrize("antex", [None, ANTENNAS], ids=["plain", "with antennas"])
@pytest.mark.parametrize("sat", [None, "E", *SATELLITES], ids=str)
def test_comparisons_of_every_shape(sat, antex):
    kinds = gps.compare(NAV, SP3).to_dataframe().dtypes
    for t in TIMES:
        with quiet():
            result = gps.compare(NAV, SP3, antex, satellites=sat, times=t)
        covered = np.count_nonzero(np.array(t, "datetime64[ns]") >= NOON)
        count = covered if sat is None or "G21" in np.ravel(sat) else 0
        table = result.to_dataframe()
        assert len(table) == count and table.dtypes.equals(kinds)
        assert result.outliers.empty and result.outliers.dtypes.equals(kinds)
        assert all(result.summary(by)["n"].sum() == count for by in GROUPINGS)
        assert "ANTEX" in repr(result) + result._repr_html_() or antex
        if not count:
            with pytest.raises(ValueError, match="no differences to draw"):
                result.plot()


@pytest.mark.parametrize("kind", ["time", "satellite", "age", "distribution"])
def test_one_row_can_be_drawn(kind):
    result = gps.compare(NAV, SP3, ANTENNAS, times=NOON)
    assert result.plot(Figure().add_subplot(), kind=kind).has_data()


def test_the_rows_are_ordinary_columns_and_the_users_own():
    result = gps.compare(NAV, SP3)
    table = result.to_dataframe()
    assert (table["system"] + table["orbit"])[0] == "GMEO" and table["time"].dtype == "M8[ns]"
    table.loc[:, "radial"] = 0.0
    assert result.summary().loc["G", "radial"] > 1


@pytest.mark.parametrize("escape", ["\x1b[2J", "\x9b2J", "\x07"], ids=ascii)
def test_no_table_shows_a_control_character(escape):
    text = ANTEX
    for name in ("BLOCK IIF", "G063", "IGS14_2178"):
        text = text.replace(name, escape + name[len(escape) :])
    antennas = gps.read_antex(io.BytesIO(text.encode("latin-1")))
    file = io.BytesIO(rinex(day())[:-300])
    file.name = f"day{escape}.rnx"
    with quiet():
        result, report = gps.compare(NAV, SP3, antennas), gps.read_nav(file).report
    spelled = ascii(escape).strip("'")
    for table in (
        antennas.to_dataframe(), result.to_dataframe(), result.summary("block"),
        report.to_dataframe(), pd.DataFrame(result.notes), pd.DataFrame(list(result.offsets)),
    ):  # fmt: skip
        shown = table.to_string() + table.to_html() + table.to_csv()
        assert spelled in shown and escape not in shown
    assert spelled in antennas.block(21, NOON)
