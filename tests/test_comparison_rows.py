"""A row of `compare` is the same whatever else is asked for, says what it lacks, and is small."""

import inspect
import tracemalloc
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import gps_nb as gps
from gps_nb._core.systems import KINDS, STATE_VECTOR_SYSTEMS
from gps_nb._precise.antennas import Antenna
from gps_nb._precise.orbits import interpolator_of
from gps_nb._precise.table import Table
from tests import samples
from tests.made_up import G21, NOON, after, moved
from tests.test_range_error import antennas, records_of, world

NAMES = ["E01", "E02", "E03", "E04", "G01", "G02", "G03", "G04", "G05", "G06"]
EPOCHS = after(np.arange(0, 14_401, 900))
TIMES = after(np.arange(-600, 15_000, 300))  # at the epochs, between them, and outside
ROUNDING = 1e-6  # m: few times are interpolated one by one, and many as arrays


def precise(nav, names, rng):
    """The broadcast orbits and clocks, with a bias for each satellite and noise of decimetres."""
    table = Table.empty(names, EPOCHS.view(np.int64), 900.0)
    anyhow = {"check_health": False, "max_age": 1e5}
    table.positions[:] = nav.position(names, EPOCHS, **anyhow)
    table.positions[:] *= 1 + rng.normal(0, 4e-8, (len(names), 1, 1))
    table.positions[:] += rng.normal(0, 0.2, table.positions.shape)
    table.clocks[:] = nav.clock(names, EPOCHS, **anyhow) + rng.normal(0, 3e-9, table.clocks.shape)
    return gps.PreciseOrbits(table, antenna_model="MADE_UP")


@pytest.fixture(scope="module")
def inputs():
    """Two systems of two blocks each. G03 is unhealthy for a time, and G04 lacks a clock."""
    records = []
    for k, sat in enumerate(NAMES):
        first = replace(G21, sat=sat, m0=0.5 * k, message="FNAV" if sat[0] == "E" else "LNAV")
        for hours in (0, 2, 4):
            flagged = (sat, hours) == ("G03", 2)
            records.append(moved(first, hours * 3600 - 600 * (k % 3), health=int(flagged)))
    nav = gps.BroadcastOrbits(records, screen=False)
    sp3 = precise(nav, NAMES, np.random.default_rng(1))
    interpolator_of(sp3).table.clocks[NAMES.index("G04"), 5] = np.nan
    entries = [
        Antenna(sat, "AB"[k % 2], "", 0, 2**62, {"any": (0.3, 0.1, 1 + k / 10)})
        for k, sat in enumerate(NAMES)
    ]
    return nav, sp3, gps.Antennas(entries, "MADE_UP")


def rows(*inputs, **options):
    return gps.compare(*inputs, **options).to_dataframe().set_index(["sat", "time"])


def assert_among(part, whole):
    pd.testing.assert_frame_equal(part, whole.loc[part.index], rtol=0, atol=ROUNDING)


@pytest.mark.parametrize("seed", range(12))
def test_a_selection_of_satellites_and_times_changes_no_row(inputs, seed):
    rng = np.random.default_rng(seed)
    given = inputs[: 2 if seed % 4 == 0 else 3]
    options = {"check_health": seed % 3 > 0, "max_age": [None, 2400][seed % 2]}
    names = rng.choice(NAMES, rng.integers(1, 6))  # in any order, and some of them twice
    times = rng.choice(TIMES, rng.integers(4, 60))
    whole = rows(*given, times=TIMES, **options)
    part = rows(*given, satellites=names, times=times, **options)
    sat, time = (whole.index.get_level_values(level) for level in (0, 1))
    assert part.index.equals(whole.index[sat.isin(names) & time.isin(times)]) and len(part)
    assert_among(part, whole)


def test_the_epochs_give_the_same_rows_named_or_not(inputs):
    assert_among(rows(*inputs), rows(*inputs, times=TIMES))


@pytest.mark.parametrize("max_age", [600, 1800, 3000])
def test_a_tighter_limit_changes_no_row(inputs, max_age):
    tight, usual = rows(*inputs, max_age=max_age), rows(*inputs)
    assert 0 < len(tight) < len(usual)
    assert_among(tight, usual)


def test_unhealthy_satellites_change_no_other_row(inputs):
    usual, lenient = rows(*inputs), rows(*inputs, check_health=False)
    assert len(usual) < len(lenient)
    assert_among(usual, lenient)


def test_a_system_that_is_all_unhealthy_has_its_own_datum(inputs):
    flagged = gps.BroadcastOrbits([replace(one, health=1) for one in inputs[0]], screen=False)
    found = rows(flagged, *inputs[1:], satellites="E02", check_health=False)
    assert_among(found, rows(*inputs))
    assert found["sisre"].notna().all()


def test_the_size_of_the_parts_changes_nothing(inputs, monkeypatch):
    at_once = gps.compare(*inputs, times=TIMES)
    monkeypatch.setattr("gps_nb._analysis.constellation._ROWS_AT_ONCE", 70)
    monkeypatch.setattr("gps_nb._analysis.tabulation._MOVED_AT_ONCE", 17)
    in_parts = gps.compare(*inputs, times=TIMES)
    pd.testing.assert_frame_equal(in_parts.to_dataframe(), at_once.to_dataframe(), atol=ROUNDING)
    assert sorted(in_parts.notes) == sorted(at_once.notes)


def test_the_notes_and_offsets_are_those_of_the_selection(inputs):
    whole, part = gps.compare(*inputs), gps.compare(*inputs, satellites="G01")
    assert "G03" in str(whole.notes) and "G04" in str(whole.notes) and len(part.notes) == 1
    assert part.offsets == pytest.approx({"A": gps.compare(*inputs, satellites="G").offsets["A"]})
    assert gps.compare(*inputs, satellites="G01", offsets={"B": 1, "E01": 2}).offsets.keys() == {
        "A"
    }


def test_a_block_without_an_estimate_is_named(inputs):
    nav, sp3, antex = inputs
    late = [moved(one, 300, health=1) for one in nav if one.sat == "G01"]
    options = {"times": late[1].toe, "max_age": 60, "check_health": False}
    result = gps.compare(gps.BroadcastOrbits(late, screen=False), sp3, antex, **options)
    assert result.offsets == pytest.approx({"A": 1.4}) and "the ANTEX's for A" in result.notes[0]


def test_g31_of_the_main_day():
    day = samples.nav(samples.RINEX_3), samples.sp3(samples.GFZ), samples.path(samples.ANTEX)
    summary = gps.compare(*day, satellites=["G31", "G05"]).summary("satellite")
    assert summary.loc["G31", "sisre"] == pytest.approx(1.15, abs=0.005)  # as among all


@pytest.mark.parametrize(
    ("wanted", "expected"),
    [("G", NAMES[4:]), ("ge", NAMES), (["G", "E02"], ["E02", *NAMES[4:]]), (5, ["G05"]),
     ("G05,E01", ["E01", "G05"]), (pd.Series(["G02", "G01"]), ["G01", "G02"]),
     (np.array(3), ["G03"])],
)  # fmt: skip
def test_satellites_are_named_as_for_the_command(inputs, wanted, expected):
    assert gps.compare(*inputs, satellites=wanted).summary("satellite").index.tolist() == expected


def test_a_system_that_is_asked_for_and_absent_is_named(inputs):
    assert "no QZSS satellite is in both orbits" in str(gps.compare(*inputs, satellites="GJ"))


@pytest.mark.parametrize("function", [gps.compare, gps.look_angles])
def test_the_signature_is_short_and_names_every_option(function):
    signature = inspect.signature(function)
    assert {"select", "message", "max_age", "check_health"} < set(signature.parameters)
    assert len(str(signature)) < 400 and "numpy" not in str(signature)
    with pytest.raises(TypeError, match=rf"{function.__name__}\(\) got an unexpected .*'maxage'"):
        function(maxage=1)


def test_a_record_in_doubt_is_compared_with_a_warning():
    nav, sp3 = gps.BroadcastOrbits([replace(G21, omega_dot=-1e-9)]), gps.example()[1]
    with pytest.warns(gps.OrbitWarning, match="in doubt.*G21.*omega_dot"):
        result = gps.compare(nav, sp3)
    assert len(result.to_dataframe()) == 17 and "in doubt" in str(result)
    for t in (NOON, sp3.epochs.repeat(5)):  # one by one, and as arrays
        with pytest.warns(gps.OrbitWarning, match="in doubt.*omega_dot"):
            gps.look_angles(nav, 21, t, gps.geodetic(21, -157))


def assert_no_clock(result, names, reason):
    """These satellites, and no others, lack a clock and a SISRE, and a note gives the reason."""
    summary = result.summary("satellite")
    for column in ("clock", "sisre"):
        assert summary.index[summary[column].isna()].tolist() == names
    assert summary["sisre_orbit"].notna().all() and result.outliers.empty
    (note,) = [note for note in result.notes if note.startswith("Left out of clock and sisre")]
    assert reason in note and all(sat in note for sat in names)


def changed_world(change):
    nav, sp3 = world()
    records = [change(record) for sat in nav.satellites for record in records_of(sat)]
    return gps.BroadcastOrbits([one for one in records if one], screen=False), sp3, antennas()


def test_an_absent_precise_clock_is_not_zero():
    nav, sp3 = world()
    interpolator_of(sp3).table.clocks[-3:] = np.nan
    with pytest.warns(gps.OrbitWarning, match="No sisre for GPS,.*no precise clock"):
        result = gps.compare(nav, sp3, antennas())
    assert_no_clock(result, ["G01", "G02", "G03"], "no precise clock")
    assert "no precise clock" in str(gps.compare(nav, sp3))  # no warning: orbits were asked for


def test_a_record_typed_without_its_clock_has_none():
    inputs = changed_world(lambda one: replace(one, af0=0, af1=0) if one.sat == "G02" else one)
    assert_no_clock(gps.compare(*inputs), ["G02"], "no broadcast clock")


@pytest.mark.parametrize("kept", ["bgd_e5a", "bgd_e5b"])
def test_an_absent_galileo_delay_is_not_zero(kept):
    inputs = changed_world(
        lambda one: replace(one, other={kept: 1e-9}) if one.sat == "E02" else one
    )
    assert_no_clock(gps.compare(*inputs, message="INAV"), ["E02"], "BGD")
    assert gps.compare(*inputs).summary("satellite")["sisre"].notna().all()  # F/NAV needs none


def test_a_satellite_alone_in_its_system_has_no_clock():
    inputs = changed_world(lambda one: one.sat not in ("G02", "G03") and one)
    assert_no_clock(gps.compare(*inputs), ["G01"], "no second satellite")


@pytest.mark.parametrize(
    ("system", "message"), [kind for kind in KINDS if kind[0] not in STATE_VECTOR_SYSTEMS]
)
def test_every_message_alone_gives_a_clock_or_says_why_not(system, message):
    names = [f"{system}0{k}" for k in (6, 7, 8)]
    carried = {"INAV": ["bgd_e5a", "bgd_e5b"], "D1": ["tgd1"], "D2": ["tgd1"]}.get(message, [])
    other = dict.fromkeys(carried, 2e-9)
    records = [replace(G21, sat=sat, message=message, other=other) for sat in names]
    nav = gps.BroadcastOrbits(records, screen=False)
    result = gps.compare(nav, precise(nav, names, np.random.default_rng(2)))
    modern_beidou = system == "C" and message.startswith("CNV")
    assert np.isnan(result.summary().loc[system, "clock"]) == modern_beidou
    assert ("only D1 and D2 records carry" in str(result)) == modern_beidou


def test_a_figure_names_the_satellites_that_it_cannot_show():
    with pytest.warns(gps.OrbitWarning, match="No sisre for BeiDou,.*TGD1"):
        result = gps.compare(*changed_world(lambda one: one.message != "D1" and one))
    assert_no_clock(result, ["C21", "C22", "C23"], "TGD1")
    ax = result.plot(Figure().add_subplot(), kind="distribution")
    assert ax.texts[0].get_text() == "no SISRE for C21, C22, C23"


def test_another_agencys_model_is_a_model():
    with pytest.warns(gps.OrbitWarning, match="IGS14_2178, but the SP3 names ESA23_2357"):
        gps.compare(*world(model="ESA23_2357"), antennas())


def test_codes_own_model_is_noted():
    nav, sp3 = world(model="IGS14")
    assert "CODE" not in str(gps.compare(nav, sp3, antennas()))
    sp3.agency = "AIUB"
    assert "CODE's M20.ATX" in str(gps.compare(nav, sp3, antennas()))


def test_a_row_takes_little_more_memory_than_its_numbers(inputs, monkeypatch):
    """A day of all systems at 1 s has ten million rows, and must fit in 1.5 GB with Python."""
    monkeypatch.setattr("gps_nb._analysis.constellation._ROWS_AT_ONCE", 4096)

    def peak(count):
        times = after(np.linspace(0, 14_400, count))
        tracemalloc.start()
        try:
            gps.compare(*inputs[:2], times=times).summary()
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(10)  # whatever is loaded or kept on first use
    assert (peak(12_000) - peak(6000)) / (6000 * len(NAMES)) < 125  # the numbers take 103


def test_a_doubted_clock_is_compared_with_a_warning(inputs):
    nav, sp3, antex = inputs
    records = list(nav)
    wrong = next(k for k, record in enumerate(records) if record.sat == "G05")
    records[wrong] = replace(records[wrong], af1=2e-8, screen=True)
    with pytest.warns(gps.OrbitWarning, match="in doubt.*G05.*af1"):
        result = gps.compare(gps.BroadcastOrbits(records), sp3, antex, satellites="G05")
    assert result.to_dataframe()["clock"].notna().all()
