import io
import re
from dataclasses import replace

import numpy as np
import pytest

import gps_nb as gps
from tests import samples
from tests.made_up import G21, NOON, after, day, moved, read_sp3, sp3_text
from tests.samples import distance

PLAIN = sp3_text()
TRUTH = gps.BroadcastOrbits(day())
NOON_LINE = re.search(rb"12  0  0.00000000\n(PG21.*)", PLAIN)[1]


def at_noon(line):
    return read_sp3(PLAIN.replace(NOON_LINE, line), strict=True)


def test_exact_at_the_epochs_and_close_between():
    sp3, t = read_sp3(PLAIN), after(np.arange(-38_000, 38_000, 77))
    assert sp3.position(21, NOON).tolist() == [float(x) * 1000 for x in NOON_LINE.split()[1:4]]
    assert distance(sp3.position(21, t), TRUTH.position(21, t)).max() < 0.005
    assert distance(sp3.velocity(21, t), TRUTH.velocity(21, t)).max() < 1e-5
    assert (
        np.abs(sp3.clock(21, t, relativity=True) - TRUTH.clock(21, t, relativity=True)).max() < 1e-8
    )


@pytest.mark.parametrize(
    ("scale", "seconds"),
    {
        "GPS": 0,
        "ccc": 0,
        "GAL": 0,
        "QZS": 0,
        "IRN": 0,
        "BDT": 14,
        "TAI": -19,
        "UTC": 18,
        "GLO": 18,
    }.items(),
)
def test_time_systems(scale, seconds):
    sp3 = read_sp3(PLAIN.replace(b"cc GPS", b"cc " + scale.encode()))
    assert sp3.epochs[48] == after(seconds)


def test_an_unknown_time_system_is_refused():
    with pytest.raises(gps.FormatError, match="time system 'XYZ'"):
        read_sp3(PLAIN.replace(b"cc GPS", b"cc XYZ"))


@pytest.mark.parametrize(
    ("epoch", "seconds"), [(b"11 59 60.00000000", 0), (b"11 59 59.84637200", -0.153628)]
)
def test_odd_seconds(epoch, seconds):
    assert read_sp3(PLAIN.replace(b"12  0  0.00000000", epoch)).epochs[48] == after(seconds)


def test_a_missing_position_is_a_gap_and_leaves_the_clock():
    sp3 = at_noon(b"PG21" + b"      0.000000" * 3 + NOON_LINE[46:])
    with pytest.warns(gps.OrbitWarning, match="gap"):
        position = sp3.position(21, after([-1000, -900, -899, 0, 899, 900, 1000]))
    assert np.isnan(position[:, 0]).tolist() == [False, False, True, True, True, False, False]
    assert distance(position[0], TRUTH.position(21, after(-1000))) < 0.1  # an off-centre window
    assert sp3.clock(21, NOON) == pytest.approx(G21.af0, abs=1e-12)


@pytest.mark.parametrize("clock", [b" 999999.999999", b""])
def test_a_missing_clock_leaves_the_position(clock):
    sp3 = at_noon(NOON_LINE[:46] + clock)
    assert np.isfinite(sp3.position(21, after(100))).all()
    with pytest.warns(gps.OrbitWarning, match="gap"):
        assert np.isnan(sp3.clock(21, after([-100, 0, 100]))).all()


def test_flags_are_not_bridged():
    manoeuvre, event = at_noon(NOON_LINE.ljust(78) + b"M"), at_noon(NOON_LINE.ljust(74) + b"E")
    t = after([-1000, -100, 0, 100])
    with pytest.warns(gps.OrbitWarning, match="manoeuvre"):
        assert np.isnan(manoeuvre.position(21, t)[:, 0]).tolist() == [False, True, False, False]
    with pytest.warns(gps.OrbitWarning, match="clock event"):
        assert np.isnan(event.clock(21, t)).tolist() == [False, True, False, False]
    assert np.isfinite(event.position(21, t)).all() and np.isfinite(manoeuvre.clock(21, t)).all()


def test_nothing_is_extrapolated_and_days_join():
    late = after(43_000)
    with pytest.warns(gps.OrbitWarning, match="outside"):
        assert np.isnan(read_sp3(PLAIN).position(21, late)).all()
    sunday = sp3_text([moved(record, 86_400) for record in day()], step=300, shift=86_400)
    for source in [[io.BytesIO(sunday), io.BytesIO(PLAIN)], io.BytesIO(PLAIN + sunday)]:
        assert distance(gps.read_sp3(source).position(21, late), TRUTH.position(21, late)) < 0.005


def test_too_few_epochs_give_no_guess():
    with pytest.warns(gps.OrbitWarning, match="too few"):
        assert np.isnan(read_sp3(sp3_text(step=7200)).position(21, after(100))).all()


def test_satellites_are_known_by_name_not_order():
    data = sp3_text(day() + day(replace(G21, sat="G05", m0=0.0)))
    sp3 = read_sp3(re.sub(rb"(12  0  0.00000000\n)PG05.*\n", rb"\1", data))
    assert distance(sp3.position(21, NOON), TRUTH.position(21, NOON)) < 1e-3
    assert len(sp3.to_dataframe()) == 2 * 96 - 1


def test_no_eof_is_fine_but_a_cut_is_not():
    assert len(read_sp3(PLAIN.replace(b"EOF\n", b""), strict=True).epochs) == 96
    whole, start = read_sp3(PLAIN).to_dataframe(), PLAIN.index(NOON_LINE)
    for size in range(start - 32, start + 61):
        with pytest.warns(gps.OrbitWarning):
            kept = read_sp3(PLAIN[:size]).to_dataframe()
        assert kept["time"].equals(whole["time"][: len(kept)])
        assert (
            not (kept[["x", "y", "z", "clock"]] - whole[["x", "y", "z", "clock"]])
            .abs()
            .gt(0)
            .any(axis=None)
        )


def test_a_lost_epoch_line_misdates_nothing():
    with pytest.warns(gps.OrbitWarning, match="twice"):
        sp3 = read_sp3(PLAIN.replace(b"*  2022  1  1 12  0  0.00000000\n", b""))
    assert distance(sp3.position(21, sp3.epochs), TRUTH.position(21, sp3.epochs)).max() < 1e-3


@pytest.mark.parametrize("name", [samples.CODE, "COD0MGXFIN_20201770000_01D_05M_ORB.SP3"])
def test_withheld_points(name):
    dense = samples.sp3(name)
    names = [sat for sat in dense.satellites if sat[0] == "G" or sat in ("E14", "E18")]
    with samples.quiet():  # the last epoch has no clocks
        gps.write_sp3(dense, file := io.BytesIO(), times=dense.epochs[::3], satellites=names)
    t = dense.epochs[21:-21]
    assert (
        distance(read_sp3(file.getvalue()).position(names, t), dense.position(names, t)).max()
        < 0.005
    )


def test_many_satellites_and_velocities():
    assert len(samples.sp3("issue1327-136-sats.sp3").satellites) == 136
    sp3 = samples.sp3("example-c-2.sp3")
    line = re.search(rb"(?m)^VG01.*", samples.content("example-c-2.sp3"))[0]
    assert sp3.velocity(1, sp3.epochs[0]).tolist() == [float(x) / 10 for x in line.split()[1:4]]
