import gzip
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gps_nb as gps
from gps_nb._formats.columns import fixed_numbers, fortran_numbers, text_columns
from tests import samples
from tests.made_up import G21, NOON, R01, after, day, moved, read_nav, rinex, with_field

ONE = rinex([G21])


def only(data):
    (record,) = read_nav(data, strict=True)
    return record


@pytest.mark.parametrize(
    "text",
    ["-.122843750000D+03", "-1.228437500000d+02", "-0.12284375E3", "-122.84375", "-1.2284375+002",
     "-12284.375E-02", "-1.2284375E+02  ", "-1.2284375Q+02"],
)  # fmt: skip
def test_fortran_spellings(text):
    assert only(with_field(ONE, 1, 1, text)).crs == -122.84375


@given(st.floats(-1e90, 1e90), st.sampled_from("DEde"))
def test_numbers_are_read_exactly(value, letter):
    text = f"{value:19.12E}"[:19] if abs(value) > 1e-90 else f"{0:19.12E}"
    values, bad = fortran_numbers(text_columns(text.replace("E", letter).encode())[:20], 0)
    assert values[0] == float(text) and not bad[0]


def test_usual_numbers_never_go_the_slow_way(monkeypatch):
    monkeypatch.setattr("gps_nb._formats.columns._any_number", None)
    text = b" 1.250000000000E+03\n-9.750000000000d-30\n -.500000000000D+01\n" + b" " * 19 + b"7"
    values, _ = fortran_numbers(text_columns(text)[:20], last_line=3)
    np.testing.assert_array_equal(values, [1250, -9.75e-30, -5, np.nan])
    values, _ = fixed_numbers(text_columns(b"-123456.789012\n     -1.500000\n1234567.000001"))
    assert values.tolist() == [-123456.789012, -1.5, 1234567.000001]
    skipped = rinex([G21], 4) + b"> STO G   LNAV\n    2022 01 01 00 00 00 GPUT\n"
    assert read_nav(skipped).report.skipped == {"STO": 1}


def test_blank_and_spare_fields_move_nothing():
    data = with_field(with_field(with_field(ONE, 5, 1, ""), 7, 2, "junk"), 7, 3, "0.5-269")
    assert only(data) == only(ONE)
    assert only(with_field(ONE, 3, 3, "0.0")).cis == 0


def test_a_needed_field_may_not_be_blank():
    with pytest.raises(gps.FormatError, match=r"line 7: e of G21: it is blank$"):
        read_nav(with_field(ONE, 2, 1, ""))


def test_toe_zero_on_sunday_with_the_week_of_transmission():
    sunday = moved(G21, 43_200)
    assert only(with_field(rinex([sunday]), 5, 2, "2.190000000000E+03")).toe == sunday.toe


def test_a_week_modulo_1024_is_overruled_by_the_date():
    with pytest.warns(gps.OrbitWarning, match="week field says 142"):
        assert only(with_field(ONE, 5, 2, "1.420000000000E+02")).toe == NOON


def test_epochs_are_in_each_systems_own_time():
    beidou = replace(G21, sat="C21", message=None, sqrt_a=5282.6, tgd=None, other={})
    data = rinex([beidou, R01])
    assert b"C21 2022 01 01 11 59 46" in data and b"R01 2022 01 01 12 00 00" in data
    assert [record.toe for record in read_nav(data)] == [NOON, after(18)]


def test_more_leap_seconds_than_are_known():
    with pytest.warns(gps.OrbitWarning, match="19 leap seconds"):
        read_nav(rinex([R01]).replace(b"    18    ", b"    19    "))


def test_glonass_records_of_either_length():
    longer = replace(R01, sat="R02", x=-R01.x, vx=-R01.vx, other={"urai": 3})
    data = rinex([longer]) + rinex([R01, G21]).partition(b"HEADER\n")[2]
    assert read_nav(data, strict=True).satellites == ["G21", "R01", "R02"]


def test_unknown_types_and_newer_versions():
    unknown = (
        b"> EPH R01 L9OC\nR01 anything\n     1.0\n> STO G   LNAV\n    2022 01 01\n> XYZ E01 IFNV\n"
    )
    data = rinex([G21], 4).replace(b"4.02", b"4.09").replace(b"> EPH", unknown + b"> EPH")
    nav = read_nav(data, strict=True)
    assert len(nav) == 1 and nav.report.skipped == {"EPH R L9OC": 1, "STO": 1, "XYZ": 1}


@pytest.mark.parametrize("version", [3, 4])
def test_a_cut_at_any_byte_gives_only_true_records(version):
    data = rinex(day()[:2], version)
    whole = read_nav(data).to_dataframe()
    second = data.rindex(b"> EPH" if version == 4 else b"G21")
    for size in range(second + 1, len(data) - 39):  # the last line's two fields may be blank
        with samples.quiet():
            nav = read_nav(data[:size])
        kept = nav.to_dataframe()
        assert kept[["toe", "m0", "idot", "health"]].equals(
            whole[["toe", "m0", "idot", "health"]][: len(kept)]
        )
        assert len(kept) == 2 or nav.report.damaged, size


@pytest.mark.parametrize(
    ("damage", "line"),
    [
        (lambda data: with_field(data, 10, 1, "2.44\0\0E-02"), 15),
        (lambda data: data.replace(b"G21 2022 01 01 02", b"G21 2022 13 01 02"), 13),
        (lambda data: b"\n".join(np.delete(data.split(b"\n"), 14)), 13),
        (lambda data: b"\n".join(np.delete(data.split(b"\n"), 12)), 13),
    ],
)
def test_one_bad_record_costs_only_itself(damage, line):
    data = damage(rinex(day()))
    with pytest.warns(gps.OrbitWarning, match=f"line {line}:.*kept 11 records"):
        assert len(read_nav(data)) == 11
    with pytest.raises(gps.FormatError) as caught:
        read_nav(data, strict=True)
    assert caught.value.line == line


def test_a_cut_gzip_keeps_what_came():
    with pytest.warns(gps.OrbitWarning, match="cut short"):
        assert 0 < len(read_nav(gzip.compress(rinex(day()))[:-120])) < 12


def test_merging_keeps_each_record_once():
    names = ["BRDC00IGS_R_20223650000_01D_MN.rnx.gz", samples.RINEX_2023]
    forward, backward = (gps.read_nav(map(samples.path, names[::way])) for way in (1, -1))
    assert forward.report.duplicates > 0
    assert (
        len(forward)
        == len(backward)
        == sum(len(samples.nav(n)) for n in names) - forward.report.duplicates
    )
    t = gps.time.span("2022-12-31 22:00", "2023-01-01 02:00", 600)
    with samples.quiet():
        np.testing.assert_array_equal(
            *(nav.position(nav.satellites, t) for nav in (forward, backward))
        )


def test_rinex_2_and_3_of_one_day_agree():
    two, three = samples.nav(samples.RINEX_2), samples.nav(samples.RINEX_3)
    t = gps.time.span("2022-01-01 01:10", "2022-01-01 22:00", 3600)
    miss = samples.distance(
        *(nav.position(two.satellites, t, check_health=False) for nav in (two, three))
    )
    assert np.median(miss) < 0.005  # version 2 keeps twelve digits
