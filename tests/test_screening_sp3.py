import io
import re
import warnings
from dataclasses import replace

import numpy as np
import pytest

import gps_nb as gps
from tests import samples
from tests.made_up import G21, after, day, moved, read_sp3, sp3_text
from tests.samples import distance
from tests.simulated import positions, sp3_of

SPACINGS = [
    ("GPS", 900), ("GPS", 1), ("eccentric Galileo", 900), ("geostationary", 300), ("QZSS", 900),
    ("LAGEOS", 120), ("low", 10), ("low", 60),
]  # fmt: skip
SECONDS = np.arange(40) * 900.0
GPS = positions("GPS", SECONDS)
CLOCKS = 1e-4 + 1e-11 * SECONDS


def read_warned(data, **options):
    """The orbits, and the warnings of reading them."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return read_sp3(data, **options), [str(one.message) for one in caught]


def read_quiet(data, **options):
    sp3, told = read_warned(data, **options)
    assert told == [] and sp3.report.screened == []
    return sp3


def errors(sp3, seconds, truth):
    with samples.quiet():
        return distance(sp3.position("L01", after(seconds)), truth)


def screened_epochs(sp3):
    return [sp3.epochs.searchsorted(finding.time) for finding in sp3.report.screened]


def mistyped(metres, chance):
    """The number with another sign, or another digit from the tens of metres up."""
    if chance.random() < 0.15:
        return -metres
    place = 10.0 ** chance.integers(1, 8)
    digit = abs(metres) // place % 10
    return metres + np.copysign(place, metres) * ((digit + chance.integers(1, 10)) % 10 - digit)


@pytest.mark.parametrize(("kind", "step"), [*SPACINGS, ("Molniya", 900), ("low", 900)])
def test_a_right_orbit_is_quiet(kind, step):
    seconds = np.arange(60.0) * step
    assert read_quiet(sp3_of(seconds, positions(kind, seconds))).report.notes == []


def test_uneven_and_noisy_orbits_are_quiet():
    chance = np.random.default_rng(0)
    for steps in (
        [900] * 20 + [300] * 20,
        [900] * 20 + [901] + [900] * 20,
        chance.normal(900, 90, 40),
    ):
        seconds = np.cumsum(steps).round()
        assert read_quiet(sp3_of(seconds, positions("GPS", seconds))).report.notes == []
    seconds = np.arange(500) * 10.0
    read_quiet(sp3_of(seconds, positions("low", seconds) + chance.normal(0, 0.5, (500, 3))))


@pytest.mark.parametrize(("kind", "step"), SPACINGS)
def test_any_digit_or_sign_at_any_epoch(kind, step):
    seconds, chance = np.arange(47) * step / 2, np.random.default_rng(step)
    truth = positions(kind, seconds)
    for epoch in range(24):
        table, axis = truth[::2].copy(), chance.integers(3)
        while distance(table[epoch], truth[2 * epoch]) < 40:  # what an end of a high orbit may jump
            table[epoch, axis] = mistyped(truth[2 * epoch, axis], chance)
        sp3, told = read_warned(sp3_of(seconds[::2], table))
        missed = errors(sp3, seconds, truth)
        assert told and np.flatnonzero(np.isnan(missed[::2])).tolist() == [epoch]
        assert np.nanmax(missed) < 3  # eight points off centre, in the eccentric orbit


@pytest.mark.parametrize("first", [0, 1, 17, 32])
@pytest.mark.parametrize("apart", range(1, 8))
def test_two_values_changed_or_swapped(first, apart):
    both, changed, swapped = [first, first + apart], GPS.copy(), GPS.copy()
    changed[both] += [[0, 300, 0], [-2e6, 0, 0]]
    swapped[both] = GPS[both[::-1]]
    for table in (changed, swapped):
        found = set(screened_epochs(read_warned(sp3_of(SECONDS, table))[0]))
        assert found - {0, 39} <= set(both) <= found  # an end may be too far to vouch for


def test_the_report_names_file_and_line_and_screening_can_be_turned_off(tmp_path):
    table = GPS.copy()
    table[25, 0] += 1
    paths = [tmp_path / "early.sp3", tmp_path / "late.sp3"]
    paths[0].write_bytes(sp3_of(SECONDS[:30], GPS[:30]))
    paths[1].write_bytes(sp3_of(SECONDS[20:], table[20:]))
    with pytest.warns(gps.OrbitWarning, match="late.sp3, line 34: L01 2022-01-01 18:15.*screen=F"):
        sp3 = gps.read_sp3(paths, strict=True)
    with pytest.warns(gps.OrbitWarning, match="report"):
        assert np.isnan(sp3.position("L01", after(SECONDS[25]))).all()
    as_it_is = gps.read_sp3(paths, screen=False)
    assert errors(as_it_is, SECONDS, table).max() < 1e-3 and not as_it_is.report.screened


@pytest.mark.parametrize(
    ("kind", "step", "burn"),
    [
        ("GPS", 900, (18_400, 30, 0.3)),
        ("GPS", 900, (18_000, 1, 0.02)),
        ("GPS", 30, (700, 200, 3)),
        ("geostationary", 300, (6100, 1000, 2)),
        ("geostationary", 300, (3100, 6000, 1)),
        ("low", 60, (1510, 20, 0.5)),
    ],
)
def test_a_manoeuvre_is_named_and_not_bridged(kind, step, burn):
    seconds = np.arange(99) * step / 2
    truth = positions(kind, seconds, burn)
    data = sp3_of(seconds[::2], truth[::2])
    sp3 = read_quiet(data)
    missed = errors(sp3, seconds, truth)
    assert "manoeuvre" in sp3.report.notes[0].reason
    assert np.isfinite(missed[::2]).all() and np.nanmax(missed) < 0.5
    gps.write_sp3(sp3, again := io.BytesIO())
    assert np.array_equal(errors(read_quiet(again.getvalue()), seconds, truth), missed, True)


@pytest.mark.parametrize(
    ("metres", "said", "bridged", "warns"),
    [(0.1, "", True, False), (3, "uneven", True, False), (60, "jumps", False, False),
     (5000, "jumps", False, True)],
)  # fmt: skip
def test_a_jump_between_joined_files(metres, said, bridged, warns):
    later = sp3_of(SECONDS[20:], GPS[20:] + np.array([0, 0, metres]))
    sp3, told = read_warned(sp3_of(SECONDS[:20], GPS[:20]) + later)
    assert not sp3.report.screened and bool(told) == warns
    assert [said in note.reason for note in sp3.report.notes] == [True] * bool(said)
    assert np.isfinite(errors(sp3, SECONDS[19] + 450, 0)) == bridged


@pytest.mark.parametrize("speed", [0.05, 1, 5])
def test_a_stretch_that_drifts_away_slowly_is_kept(speed):
    drift = np.outer(np.maximum(SECONDS - 22_000, 0), [speed, 0, 0])
    (note,) = read_quiet(sp3_of(SECONDS, GPS + drift)).report.notes
    assert "manoeuvre" in note.reason


def test_positions_in_another_frame_are_answered_with_a_warning():
    turned = (GPS[:, 0] + 1j * GPS[:, 1]) * np.exp(7.292115e-5j * SECONDS)
    sp3, told = read_warned(sp3_of(SECONDS, np.c_[turned.real, turned.imag, GPS[:, 2]]))
    assert "no orbit" in told[0] and len(sp3.to_dataframe()) == len(SECONDS)


def test_tabulated_broadcast_orbits_may_step_even_when_written_again():
    records = [moved(G21, 900 * k, sqrt_a=G21.sqrt_a + 2e-4 * (k == 0)) for k in range(-48, 48)]
    data = sp3_text(records)
    assert read_warned(data.replace(b"BCT", b"FIT"))[1]
    gps.write_sp3(read_quiet(data), again := io.BytesIO())
    read_quiet(again.getvalue())


@pytest.mark.parametrize("epoch", [0, 1, 20, 39])
def test_a_wild_clock_costs_only_itself(epoch):
    clocks = CLOCKS.copy()
    clocks[epoch] *= -1
    sp3, told = read_warned(sp3_of(SECONDS, GPS, clocks))
    table = sp3.to_dataframe()
    assert "clock lies" in told[0] and np.flatnonzero(table.clock.isna()).tolist() == [epoch]
    assert table.x.notna().all()


def test_a_clock_jump_is_not_bridged():
    sp3 = read_quiet(sp3_of(SECONDS, GPS, CLOCKS + 1e-3 * (SECONDS > 9000)))
    with pytest.warns(gps.OrbitWarning, match="clock event"):
        assert np.isnan(sp3.clock("L01", after([9000, 9450, 9900]))).tolist() == [0, 1, 0]


@pytest.mark.parametrize("change", ["one", "unit", "zero"])
def test_wrong_velocities_give_way_to_the_positions(change):
    right = read_sp3(sp3_of(SECONDS, GPS)).velocity("L01", after(SECONDS))
    read_quiet(sp3_of(SECONDS, GPS, velocities=right))
    one = right + np.outer(SECONDS == 9000, [0, 0.1, 0])
    wrong = {"one": one, "unit": right / 10, "zero": 0 * right}[change]
    sp3, told = read_warned(sp3_of(SECONDS, GPS, velocities=wrong))
    assert bool(told) == (change != "zero")
    assert distance(sp3.velocity("L01", after(SECONDS)), right).max() < 1e-9


def test_lines_given_to_each_other():
    data = sp3_text(day() + day(replace(G21, sat="G05", m0=0.0, af0=-1e-5)))
    data = re.sub(rb"(12  0  0.00000000\n)PG05(.*\n)PG21", rb"\1PG21\2PG05", data)
    sp3, _ = read_warned(data)
    assert len(sp3.report.screened) == 4 and len(sp3.to_dataframe()) == 2 * 95


@pytest.mark.parametrize(
    "names",
    [
        ["igs21906.sp3"],
        [samples.CODE],
        [f"GRG0MGXFIN_2020{number}0000_01D_15M_ORB.SP3.gz" for number in (176, 177)],
    ],
)
def test_real_files_are_quiet(names):
    assert read_quiet(b"".join(map(samples.content, names))).report.notes == []


@pytest.mark.parametrize("metres", [12, 40])
def test_a_table_that_we_wrote_opens_whole_though_one_record_serves_a_single_epoch(metres):
    odd = [moved(G21, 0, crc=G21.crc + metres, crs=G21.crs + metres, af0=G21.af0 + 1.5e-7)]
    others = [moved(G21, t) for t in (-900, 900)]
    data = sp3_text([record for record in day() if record.toe != G21.toe] + odd + others)
    sp3 = read_quiet(data)
    assert sp3.to_dataframe().equals(read_sp3(data, screen=False).to_dataframe())


def test_a_sound_copy_supplies_the_value_that_another_has_wrong():
    good = sp3_text()
    line = re.findall(rb"PG21.*", good)[40]
    bad = good.replace(line, line[:9] + b"%d" % ((int(line[9:10]) + 3) % 10) + line[10:])
    with samples.quiet():
        for files in ([good, bad], [bad, good]):
            both = gps.read_sp3([io.BytesIO(data) for data in files])
            assert both.to_dataframe().equals(read_sp3(good).to_dataframe())
        twice = gps.read_sp3([io.BytesIO(bad), io.BytesIO(bad)])
    assert twice.to_dataframe()["x"].isna().sum() == 1


@pytest.mark.parametrize(("kind", "step"), [*SPACINGS, ("GPS", 1800)])
@pytest.mark.parametrize("epochs", [3, 4, 5])
def test_a_wrong_value_in_a_short_run(kind, step, epochs):
    seconds = np.arange(epochs) * float(step)
    truth = positions(kind, seconds)
    read_quiet(sp3_of(seconds, truth))
    for epoch in range(epochs):
        slip = np.outer(np.arange(epochs) == epoch, [0, 1e5, 0])
        sp3, told = read_warned(sp3_of(seconds, truth + slip))
        assert told and screened_epochs(sp3) == ([epoch] if epochs > 3 else [])


@pytest.mark.parametrize(("kind", "step"), [("eccentric Galileo", 2400), ("GPS", 2700)])
def test_no_answer_between_distant_epochs_is_far_off_in_silence(kind, step):
    seconds = np.arange(71) * step / 2
    truth = positions(kind, seconds)
    sp3, silent = read_quiet(sp3_of(seconds[::2], truth[::2])), []
    for t, true in zip(after(seconds), truth, strict=True):
        with warnings.catch_warnings(record=True, action="always") as caught:
            miss = distance(sp3.position("L01", t), true)
        silent += [] if caught else [miss]
    assert 36 < len(silent) < 71 and max(silent) < 10  # m: three times the estimate's limit
    with pytest.warns(gps.OrbitWarning, match=f"{71 - len(silent)} of 71 answers are in doubt"):
        sp3.position(["L01"] * 71, after(seconds), paired=True)
