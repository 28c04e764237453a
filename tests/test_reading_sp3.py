import io
import re
from dataclasses import replace

import numpy as np
import pytest

import gps_nb as gps
from gps_nb._precise.orbits import interpolator_of
from gps_nb._precise.table import CLOCK_EVENT, CLOCK_PREDICTED, MANOEUVRE, ORBIT_PREDICTED
from tests import samples
from tests.made_up import G21, NOON, after, day, moved, read_sp3, sp3_text
from tests.samples import distance

PLAIN = sp3_text()
TRUTH = gps.BroadcastOrbits(day())
NOON_LINE = re.search(rb"12  0  0.00000000\n(PG21.*)", PLAIN)[1]

# Made up and laid out by hand, with a different value in every field.
VERSION_D = b"""\
#dV2023 11 27 21 43 19.25000000       2 u+U   IGS20 HLM MADE
## 2290 164599.25000000   450.00000000 60275 0.9050839120370
+    2   R09C31  0  0  0  0  0  0  0  0  0  0  0  0  0  0  0
++         5  6  0  0  0  0  0  0  0  0  0  0  0  0  0  0  0
%c M  cc BDT ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc
%c cc cc ccc ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc
%f  1.2500000  1.025000000  0.00000000000  0.000000000000000
%i    0    0    0    0      0      0      0      0         0
/* PCV:IGS20_2290 OL/AL:NONE
*  2023 11 27 21 43 19.25000000
PR09  11234.567891 -12345.678912  19456.789123    104.891234 11 12 13 114 E
EP    15   16   17     118  2000001 -2000002  2000003      -44       45 -2000006
VR09  21567.891234  -9678.912345 -17789.123456     -4.102938 21 22 23 124
EV    25   26   27     128  1234569  1234570  1234571  1234572  1234573  1234574
PC31-114891.234567 115912.345678-120123.456789-987654.321098               P
VC31     -1.234568      2.345679      3.456781      5.645428
*  2023 11 27 21 50 49.25000000
PC31 -14135.792468  15246.813579 -20357.924681   -205.468135                  M
VC31  13468.135792  24579.246813  -5681.357924      6.756539
PR09  12792.468135 -13813.579246  18924.681357    106.135792                   P
VR09  20246.813571  -8357.924682 -18468.135793     -7.867641
EOF
"""
VERSION_A = b"""\
#aP1997  1  5  0  0  0.00000000       1 ORBIT ITR93 FIT  OLD
%c cc cc ccc ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc
*  1997  1  5  0  0   .00000000
P  2  14321.098765  22109.876543  -1987.654321     12.345678
P 31      -.500000  26555.444333    777.888999      -.000123
EOF
"""


def test_every_field_of_version_d():
    sp3 = read_sp3(VERSION_D, strict=True)
    assert (sp3.frame, sp3.agency, sp3.antenna_model) == ("IGS20", "MADE", "IGS20_2290")
    assert sp3.satellites == ["C31", "R09"] and sp3.report.notes == []
    in_gps_time = np.array(["2023-11-27T21:43:33.25", "2023-11-27T21:51:03.25"], "datetime64[ns]")
    assert (sp3.epochs == in_gps_time).all()
    expected = {
        sp3.position: [
            [[-114891234.567, 115912345.678, -120123456.789],
             [-14135792.468, 15246813.579, -20357924.681]],
            [[11234567.891, -12345678.912, 19456789.123],
             [12792468.135, -13813579.246, 18924681.357]],
        ],
        sp3.velocity: [
            [[-0.1234568, 0.2345679, 0.3456781], [1346.8135792, 2457.9246813, -568.1357924]],
            [[2156.7891234, -967.8912345, -1778.9123456],
             [2024.6813571, -835.7924682, -1846.8135793]],
        ],
        sp3.clock: [[-0.987654321098, -205.468135e-6], [104.891234e-6, 106.135792e-6]],
    }  # fmt: skip
    for method, values in expected.items():
        # The change of unit rounds once more.
        np.testing.assert_allclose(method(["C31", "R09"], in_gps_time), values, rtol=3e-16)
    flags = [[CLOCK_PREDICTED, MANOEUVRE], [CLOCK_EVENT, ORBIT_PREDICTED]]
    assert interpolator_of(sp3).table.flags.tolist() == flags


def test_every_field_of_version_a():
    sp3 = read_sp3(VERSION_A, strict=True)
    assert (sp3.frame, sp3.agency, sp3.antenna_model) == ("ITR93", "OLD", "")
    assert sp3.satellites == ["G02", "G31"]
    positions = [[14321098.765, 22109876.543, -1987654.321], [-500, 26555444.333, 777888.999]]
    np.testing.assert_allclose(sp3.position([2, 31], "1997-01-05"), positions, rtol=3e-16)
    np.testing.assert_allclose(sp3.clock([2, 31], "1997-01-05"), [12.345678e-6, -123e-12], 3e-16)


def test_ever_new_satellites_cannot_fill_the_memory():
    def one_at_each_epoch(count):
        names = [f"{system}{number:02d}" for system in "GRE" for number in range(1, 100)]
        lines = ["#dP2022  1  1 "]
        for year, name in enumerate(names[:count], start=1980):
            lines += [f"*  {year}  1  1  0  0  0.0", f"P{name}" + "  15000.000000" * 4]
        return "\n".join(lines).encode()

    assert len(read_sp3(one_at_each_epoch(200)).satellites) == 200
    with pytest.raises(gps.FormatError, match="no position could be read"):
        read_sp3(one_at_each_epoch(201))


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
    sp3 = read_sp3(PLAIN.replace(b"12  0  0.00000000", epoch), screen=False)
    assert sp3.epochs[48] == after(seconds)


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


def relabelled(data, labels):
    """The file with these texts as its epochs, in turn."""
    labels = iter(labels)
    return re.sub(rb"(?m)^\* .*", lambda _: b"*  " + next(labels).encode(), data)


@pytest.mark.parametrize("scale", [b"UTC", b"GLO"])
@pytest.mark.parametrize("step", [900, 1, 0.5])
def test_a_leap_second_as_an_epoch(scale, step):
    seconds = np.arange(-10, 10) * step  # from the start of the leap second
    labels = []
    for since in seconds.tolist():
        utc = after(since - (since >= 0), np.datetime64("2017-01-01", "us")).astype("M8[us]").item()
        second = 60 + since if 0 <= since < 1 else utc.second + utc.microsecond / 1e6
        labels.append(f"{utc:%Y %m %d %H %M} {second:11.8f}")
    gps.write_sp3(TRUTH, file := io.BytesIO(), times=after(seconds))
    sp3 = read_sp3(relabelled(file.getvalue().replace(b"cc GPS", b"cc " + scale), labels))
    leap = np.datetime64("2017-01-01T00:00:17", "ns")
    assert (sp3.epochs == after(seconds, leap)).all()
    assert (
        distance(sp3.position(21, after(step / 2, leap)), TRUTH.position(21, after(step / 2)))
        < 0.005
    )
    gps.write_sp3(sp3, again := io.BytesIO())
    assert (read_sp3(again.getvalue()).epochs == sp3.epochs).all()


@pytest.mark.parametrize(
    "midnight",
    [
        b"2022  1  0 24  0  0",
        b"2021 12 32  0  0  0",
        b"2022  1  0 23 60  0",
        b"2021 12 31 23 59 60",
    ],
)
@pytest.mark.parametrize("scale", [b"cc GPS", b"cc UTC"])
def test_fields_of_a_date_carry_over(midnight, scale):
    plain = PLAIN.replace(b"cc GPS", scale)
    odd = plain.replace(b"*  2022  1  1  0  0  0", b"*  " + midnight)
    assert odd != plain and (read_sp3(odd, strict=True).epochs == read_sp3(plain).epochs).all()


THREE = sp3_text([one for k in (1, 2, 3) for one in day(replace(G21, sat=k, m0=k))])
NOON_EPOCH, *NOON_LINES = re.search(rb"(\*.*12  0  0.0*\n)(.*\n)(.*\n)(.*\n)", THREE).groups()
NOON_BLOCK = NOON_EPOCH + b"".join(NOON_LINES)


@pytest.mark.parametrize(
    "part", [*NOON_LINES, NOON_EPOCH, NOON_BLOCK, THREE[THREE.index(NOON_BLOCK) : -len(b"EOF\n")]],
    ids=["first line", "middle line", "last line", "epoch line", "epoch", "half the day"],
)  # fmt: skip
def test_what_is_repeated_is_read_once(part):
    sp3 = read_sp3(THREE.replace(part, part * 2), strict=True)
    assert sp3.to_dataframe().equals(read_sp3(THREE).to_dataframe()) and sp3.report.notes


@pytest.mark.parametrize("line", NOON_LINES)
def test_a_line_repeated_with_another_value_costs_no_other(line):
    other = line[:4] + b"  15000.000000" + line[18:]
    with pytest.warns(gps.OrbitWarning, match="twice"):
        sp3 = read_sp3(THREE.replace(line, line + other))
    assert sp3.to_dataframe().equals(read_sp3(THREE).to_dataframe())
    with pytest.warns(gps.OrbitWarning, match="twice|off the orbit"):
        assert read_sp3(THREE.replace(line, other + line)).to_dataframe().x.isna().sum() == 1


@pytest.mark.parametrize("screen", [True, False])
@pytest.mark.parametrize("filler", [0, -0.0, 999999.9, -999999.999999, 99999.999999, 9999.999999])
def test_a_filler_is_no_clock(filler, screen):
    text = b"%14.6f" % filler
    everywhere = read_sp3(re.sub(rb"(?m)^(P.{45}).*", rb"\g<1>" + text, PLAIN), screen=screen)
    once = read_sp3(PLAIN.replace(NOON_LINE, NOON_LINE[:46] + text), screen=screen)
    assert everywhere.to_dataframe().clock.count() == 0 and once.to_dataframe().clock.count() == 95


def test_a_zero_replaces_no_clock_of_another_file():
    zeros = re.sub(rb"(?m)^(P.{45}).*", rb"\g<1>      0.000000", PLAIN)
    assert read_sp3(PLAIN + zeros).clock(21, NOON) == read_sp3(PLAIN).clock(21, NOON)


@pytest.mark.parametrize("drift", [1e-16, 1e-11])
def test_a_clock_that_is_really_zero_is_kept(drift):
    records = [replace(one, af0=drift * 7200 * k, af1=drift) for k, one in enumerate(day(), -6)]
    sp3 = read_sp3(sp3_text(records))
    assert sp3.clock(21, NOON) == 0 and sp3.to_dataframe().clock.count() == 96


@pytest.mark.parametrize(
    ("comment", "model"),
    [("ESA23_2357", "ESA23_2357"), ("IGSR3_2077", "IGSR3_2077"), ("M14", "M14"), ("NONE", "")],
)
def test_any_centres_antenna_model_is_seen(comment, model):
    text = sp3_text().replace(b"\n/*", f"\n/* PCV:{comment:10} OL/AL:FES2014b\n/*".encode(), 1)
    assert read_sp3(text).antenna_model == model


def test_decimal_commas():
    sp3 = read_sp3(THREE.replace(b".", b","), strict=True)
    assert sp3.to_dataframe().equals(read_sp3(THREE).to_dataframe())


def test_epochs_that_are_seconds_from_the_headers_start():
    shifted = re.sub(rb"(?m)^(\*.{19}) 0", rb"\g<1>18", THREE)
    with pytest.warns(gps.OrbitWarning, match=r"\+18 s from the header's start"):
        assert len(read_sp3(shifted).epochs) == len(read_sp3(THREE).epochs)


@pytest.mark.parametrize("scale", [b"UTC", b"TAI", b"BDT", b"GLO", b"utc"])
@pytest.mark.parametrize(
    "start", [b"%c G cc ", b"%c G   cc ", b" %c G  cc ", b"%c\tG\tcc\t", b"%c G "]
)
def test_a_time_system_out_of_its_columns(start, scale):
    in_place = read_sp3(PLAIN.replace(b"%c G  cc GPS", b"%c G  cc " + scale))
    shifted = read_sp3(PLAIN.replace(b"%c G  cc GPS", start + scale))
    assert shifted.epochs[0] == in_place.epochs[0] != read_sp3(PLAIN).epochs[0]
    with pytest.raises(gps.FormatError, match="'TT' is unknown"):
        read_sp3(PLAIN.replace(b"%c G  cc GPS", start + b"TT "))
