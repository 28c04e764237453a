"""What writers of navigation files do differently: names of systems, weeks, fillers and blanks."""

import io
import pickle
import re
import zipfile
from dataclasses import replace

import numpy as np
import pytest

import gps_nb as gps
from gps_nb._core.systems import KINDS
from tests import samples
from tests.made_up import G21, NOON, R01, after, moved, read_nav, rinex, with_field

BARE = replace(G21, tgd=None, iode=None, other={})
SIZES = {"G": 5153.6, "E": 5440.6, "C": 5282.6, "J": 6493.4, "I": 6493.4}
S23 = gps.StateVector(sat="S23", toe=NOON, x=35.9e6, y=22.1e6, z=0, vx=0.1, vy=0.2, vz=0.3)


def bare(system, message=None, **changes):
    """A record with no optional field."""
    if system in "RS":
        return R01 if system == "R" else S23
    return replace(BARE, sat=f"{system}02", message=message, sqrt_a=SIZES[system], **changes)


def only(data):
    (record,) = read_nav(data, strict=True, screen=False)
    return record


def version_2(record, declaration):
    first, *others = rinex(record).decode().partition("END OF HEADER\n")[2].splitlines()
    lines = [f"{'     2.11':20}{declaration:40}RINEX VERSION / TYPE", " " * 60 + "END OF HEADER"]
    lines += [f"{first[1:4]}{first[6:23]}.0{first[23:]}", *(line[1:] for line in others)]
    return "\n".join(lines).encode()


@pytest.mark.parametrize(
    ("system", "declaration"),
    [
        ("G", "GPS NAV DATA"), ("G", "N: GNSS NAV DATA    M: MIXED"),
        ("C", "N: BDS NAV DATA"), ("C", "N: BeiDou NAV DATA"), ("C", "C: COMPASS NAV DATA"),
        ("C", "N: GNSS NAV DATA    C"), ("C", "NAVIGATION DATA     BD2"),
        ("E", "GALILEO NAV DATA"), ("E", "N: GAL NAV DATA"), ("E", "NAVIGATION DATA     Galileo"),
        ("J", "N: QZSS NAV DATA"), ("J", "N: GNSS NAV DATA    Q: QZS NAV DATA"),
        ("I", "N: IRNSS NAV DATA"), ("I", "I: NavIC NAV DATA"),
        ("R", "N: GLONASS NAV DATA"), ("R", "N: GNSS NAV DATA    R"),
        ("S", "N: SBAS NAV DATA"), ("S", "H: GEO NAV MSG DATA"),
    ],
)  # fmt: skip
def test_version_2_of_any_system(system, declaration):
    record = bare(system)
    written = version_2(record, declaration)
    for data in [written] if system in "RS" else [written, re.sub(b" +", b" ", written)]:
        found = only(data)
        assert (found.sat, found.toe) == (record.sat, record.toe)


def test_beidou_under_the_name_of_gps_is_pointed_out():
    with pytest.warns(gps.OrbitWarning, match="BeiDou's week"):
        read_nav(version_2(bare("C"), "N: GPS NAV DATA"))


@pytest.mark.parametrize("date", ["2022 01 02", "2022 01 06", "2021 12 27", "2022 03 01"])
def test_an_edited_date_moves_only_the_clocks_epoch(date):
    data = rinex(G21).replace(b"G21 2022 01 01", f"G21 {date}".encode())
    edited = np.datetime64(date.replace(" ", "-") + "T12:00")
    assert (only(data).toc, only(data).toe) == (edited, NOON)
    with samples.quiet():
        assert np.isnan(read_nav(data).position(21, [edited, NOON])).all()


@pytest.mark.parametrize("date", [b"2022 01 08", b"2021 12 25"])
def test_a_date_edited_by_a_week_is_not_silent(date):
    with pytest.warns(gps.OrbitWarning, match="week field says 2190.*if it was edited"):
        read_nav(rinex(G21).replace(b"G21 2022 01 01", b"G21 " + date))


def test_the_week_of_transmission_late_on_saturday_is_quiet():
    late = moved(bare("E"), 42_600)
    assert only(with_field(rinex(late), 5, 2, "2.191000000000E+03")).toe == late.toe


@pytest.mark.parametrize("version", [3, 4])
def test_only_i_nav_carries_the_delay_of_e5b(version):
    for message, delays in [("FNAV", {}), ("INAV", {"bgd_e5b": 0})]:
        data = with_field(rinex(bare("E", message), version), version + 3, 3, "0.0")
        assert only(data).group_delays == delays
        assert only(rinex(only(data), version)) == only(data)


@pytest.mark.parametrize(
    ("system", "message", "line", "place", "filler"),
    [
        ("G", "CNAV", 7, 2, "-1.192092895508E-07"), ("G", "CNAV", 8, 3, "-1.192092895508E-07"),
        ("J", "CNV2", 9, 1, "-.119209289551D-06"), ("J", "LNAV", 7, 2, "-5.960464477539E-08"),
        ("G", "LNAV", 7, 2, "0.9999E9"), ("G", "LNAV", 8, 1, ".999999999999E+09"),
        ("G", "LNAV", 6, 2, "9.999000000000E+08"), ("C", "CNV1", 8, 2, "9.999000000000E+08"),
        ("I", "LNAV", 7, 0, "9.999000000000E+08"), ("R", "FDMA", 5, 1, ".999999999999E+09"),
    ],
)  # fmt: skip
def test_a_filler_is_absent(system, message, line, place, filler):
    data = rinex(bare(system, message), 4)
    assert only(with_field(data, line, place, filler)) == only(data)


def test_a_filler_does_not_pass_for_good_health():
    assert not read_nav(with_field(rinex(G21), 6, 1, ".999999999999E+09")).to_dataframe().healthy[0]


@pytest.mark.parametrize("unused", ["", "0.000000000000E+00"])
def test_navics_delay_is_tgd_under_either_reference_signal(unused):
    written = rinex(bare("I", "L1NV", other={"flags": 1, "tgd_l1p": -3e-9, "isc_l1p_s": 7e-9}), 4)
    data = with_field(with_field(written, 7, 2, unused), 8, 0, unused)
    nav = read_nav(data, strict=True, screen=False)
    assert only(data).group_delays == {"tgd": -3e-9, "tgd_l1p": -3e-9, "isc_l1p_s": 7e-9}
    for name in ("tgd", "tgd_l1p"):
        assert nav.group_delay("I02", NOON, name, message="L1NV") == -3e-9
        assert nav.to_dataframe()[name][0] == -3e-9
    by_new_name = bare("I", "L1NV", tgd=-3e-9, other={"flags": 1, "isc_l1p_s": 7e-9})
    for records in (nav, by_new_name):
        assert rinex(records, 4).partition(b"> EPH")[2] == written.partition(b"> EPH")[2]


def test_navics_delay_in_the_first_field_stays_tgd():
    data = with_field(rinex(bare("I", "L1NV", other={"flags": 1}), 4), 7, 2, "2.0E-09")
    assert only(data).group_delays == {"tgd": 2e-9}


def test_a_real_navic_record_squeezed():
    data = samples.content("Example_NavIC_Rinex402.n")
    assert only(b" ".join(data.split())) == only(data) and only(data).tgd == -3.608874976635e-9


@pytest.mark.parametrize("kind", KINDS, ids=" ".join)
def test_a_record_with_no_optional_field_comes_back_from_any_place(kind):
    record = bare(*kind)
    expected = only(rinex(record, 4))
    with samples.quiet():  # GPS's elements do not suit every system
        miss = samples.distance(expected.position(after(300)), record.position(after(300)))
    assert miss < 1e-4  # m: a field has thirteen digits
    for records in ([record, G21], [G21, record]):
        data = rinex(records, 4)
        trimmed = b"\n".join(line.rstrip() for line in data.split(b"\n"))
        for saved in (data, data.rstrip(), trimmed, trimmed + b"\n\n"):
            assert expected in list(read_nav(saved, strict=True, screen=False))


@pytest.mark.parametrize("blank", [b"\n", b" " * 23 + b"\n", b"\n\n\n"])
def test_a_blank_last_line(blank):
    *lines, _ = rinex(G21).splitlines(keepends=True)
    nav = read_nav(b"".join([*lines, blank, *lines[4:], blank]), strict=True)
    assert len(nav) == 2 and (nav.position(21, NOON) == G21.position(NOON)).all()


@pytest.mark.parametrize(("scale", "right"), [("GPS", 18), ("BDS", 4), ("", 18)])
def test_leap_seconds_on_a_named_scale(scale, right):
    def with_leap_seconds(count):
        line = f"{count:6}{count:6}  1929     7{scale}".ljust(60)
        return rinex(R01).replace(b"    18".ljust(60), line.encode())

    assert only(with_leap_seconds(right)).toe == R01.toe
    with pytest.warns(gps.OrbitWarning, match="19 leap seconds but 18 are known"):
        read_nav(with_leap_seconds(right + 1))


@pytest.mark.parametrize("label", [b"ION ALPHA", b"IONOSPHERIC CORR"])
def test_a_file_of_corrections_only_says_what_it_is(label):
    header = rinex(G21).partition(b"G21")[0].replace(b"LEAP SECONDS", label)
    with pytest.raises(gps.FormatError, match="ionosphere") as caught:
        read_nav(header)
    assert "download" not in str(caught.value)


@pytest.mark.parametrize(
    ("members", "change", "words"),
    [(1001, {}, "1,001"), (1, {"flag_bits": 1}, "password"), (1, {"compress_type": 9}, "method")],
)
def test_a_sound_zip_that_cannot_be_read_is_not_called_damaged(members, change, words):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for k in range(members):
            archive.writestr(str(k), b"")
        for name, value in change.items():
            setattr(archive.infolist()[0], name, value)
    with pytest.raises(gps.FormatError, match=f"it is a zip archive .*{words}.*; unpack it"):
        read_nav(file.getvalue())


def test_the_second_codes_of_qzss():
    nav = gps.BroadcastOrbits([replace(bare("J"), sat="J04")], screen=False)
    assert (nav.position("J203", NOON) == nav.position("J196", NOON)).all()
    with pytest.raises(ValueError, match="J193 to J206"):
        nav.position("J207", NOON)


def test_a_delay_that_is_zero_for_a_whole_constellation_is_absent():
    records = [replace(bare("C", other={"tgd1": 0.0}), sat=f"C2{k}") for k in range(4)]
    nav = read_nav(rinex(gps.BroadcastOrbits(records, screen=False)), screen=False)
    with pytest.warns(gps.OrbitWarning, match="does not give"):
        assert np.isnan(nav.group_delay("C21", NOON, "tgd1"))


def test_a_satellite_without_l5_has_no_corrections_for_it():
    sent = {"isc_l2c": 2e-9, "isc_l5i5": 0.0, "isc_l5q5": 0.0}
    nav = read_nav(rinex([replace(G21, message="CNAV", other=sent)], 4))
    assert nav.group_delay("G21", G21.toe, "isc_l2c") == 2e-9
    with pytest.warns(gps.OrbitWarning, match="does not give that value"):
        assert np.isnan(nav.group_delay("G21", G21.toe, "isc_l5q5"))


def test_version_4_without_orbits_says_what_it_holds():
    header = rinex(G21, 4).partition(b"> EPH")[0]
    nav = read_nav(header + b"> ION G05 LNAV\n    2022 01 01 00 00 00\n")
    assert "no orbits, only records of type ION" in repr(nav)


def test_a_transmission_time_of_zero_is_a_filler_unless_the_week_is_new():
    nav = read_nav(rinex([replace(G21, other={"sent_seconds": 0})]))
    assert np.isfinite(nav.position("G21", G21.toe, select="transmitted")).all()
    sunday = replace(G21, toe="2022-01-02 01:00", toc=None, other={"sent_seconds": 0})
    assert gps.BroadcastOrbits([sunday]).to_dataframe()["sent"][0] == np.datetime64("2022-01-02")


def test_a_program_that_asks_a_record_for_a_filled_delay_gets_nan():
    sent = {"isc_l2c": 2e-9, "isc_l5i5": 0, "isc_l5q5": 0}
    (record,) = read_nav(rinex([replace(G21, message="CNAV", other=sent)], 4))
    (galileo,) = read_nav(rinex([bare("E", "FNAV")]))
    assert np.isnan([record.other["isc_l5i5"], galileo.other["bgd_e5b"]]).all()
    assert np.isnan(pickle.loads(pickle.dumps(galileo)).other["bgd_e5b"])
    assert "isc_l5i5" not in record.other
    with pytest.raises(KeyError):
        record.other["bgd_e5b"]
