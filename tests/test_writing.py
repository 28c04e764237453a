import datetime as dt
import io
import os
import stat
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gps_nb as gps
from gps_nb._core.systems import KINDS
from gps_nb._formats.nav_layouts import LAYOUTS
from tests import samples
from tests.made_up import G21, after, day, read_nav, read_sp3, rinex, sp3_text
from tests.test_reading_sp3 import VERSION_D

NUMBERS = st.floats(-1e4, 1e4).map(lambda x: float(f"{x:.12e}") if abs(x) > 1e-90 else 0.0)


@st.composite
def records(draw):
    kind = draw(st.sampled_from(range(len(KINDS))))
    system, message = KINDS[kind]
    names = sorted({name for line in LAYOUTS[kind] for name in line} - {"-", "toe", "week"})
    values = {name: draw(NUMBERS) for name in names}
    values |= (
        {"x": 2e7} if system in "RS" else {"sqrt_a": 5153.6, "e": draw(st.sampled_from([0, 0.5]))}
    )
    values |= {"channel": -7.0} if system == "R" else {}
    if message == "L1NV":  # under a reference signal, a zero in the other's fields is a filler
        values["flags"] = 2.0
    make = gps.StateVector if system in "RS" else gps.Ephemeris
    own = {name: values.pop(name) for name in names if name in make.__dataclass_fields__}
    toe = after(draw(st.integers(-(10**9), 10**9)) // 16 * 16 + 8)  # never within a leap second
    return make(
        sat=f"{system}{draw(st.integers(1, 99))}", toe=toe, message=message, other=values, **own
    )


def assert_same_records(first, second):
    # Kilometres and metres differ in the last bit.
    pd.testing.assert_frame_equal(
        first.to_dataframe(), second.to_dataframe(), rtol=1e-15, atol=1e-86
    )


@given(st.lists(records(), min_size=1, max_size=3))
def test_any_records_come_back(given_records):
    nav = gps.BroadcastOrbits(given_records, screen=False)
    assert_same_records(read_nav(rinex(nav, 4), screen=False, strict=True), nav)


@pytest.mark.parametrize(
    ("name", "version"),
    [
        (samples.RINEX_2, 3),
        ("brdc0910.09g", 3),
        ("brdm0500.19p", 3),
        ("brdm0500.19p", 4),
        (samples.RINEX_2026, 4),
    ],
)
def test_real_records_come_back(name, version):
    nav = samples.nav(name, screen=False)
    assert_same_records(read_nav(rinex(nav, version), screen=False, strict=True), nav)


def test_a_cleaned_file_needs_no_screening():
    cleaned = read_nav(rinex(samples.nav("brdc1820.10n")), screen=False)
    assert gps.compare(cleaned, samples.sp3("igs15904.sp3")).outliers.empty


def test_rinex_3_says_what_it_cannot_hold():
    modern = replace(G21, message="CNAV", a_dot=0.01)
    with pytest.warns(gps.OrbitWarning, match="1 record left out"):
        assert len(read_nav(rinex([G21, modern], 3))) == 1
    with pytest.raises(ValueError, match="no place for a_dot"):
        rinex([replace(G21, a_dot=0.01)])


@pytest.mark.parametrize("name", samples.named("formats/sp3"))
def test_precise_orbits_come_back(name):
    sp3 = samples.sp3(name)
    gps.write_sp3(sp3, file := io.BytesIO())
    again = read_sp3(file.getvalue(), strict=True)
    assert (again.frame, again.antenna_model) == (sp3.frame, sp3.antenna_model)
    pd.testing.assert_frame_equal(again.to_dataframe(), sp3.to_dataframe(), rtol=1e-15, atol=0)


@given(st.integers(1, 3000), st.floats(-1000, 1000))
def test_any_grid_comes_back(step, shift):
    times, nav = after(round(shift, 6) + step * np.arange(9)), gps.BroadcastOrbits(day())
    gps.write_sp3(nav, file := io.BytesIO(), times=times)
    sp3 = read_sp3(file.getvalue(), strict=True)
    assert (sp3.epochs == times).all()
    assert np.abs(sp3.position(21, times) - nav.position(21, times)).max() < 0.00051


def written_sp3(orbits, **options):
    gps.write_sp3(orbits, file := io.StringIO(), **options)
    return file.getvalue()


def test_every_line_of_a_written_sp3():
    # 21:43:19.25 BDT is 21:43:33.25 in GPS time, or 78,213.25 s into Monday 27 November 2023.
    # That year began on a Sunday, with week 2243 and MJD 59945, and 330 days have passed.
    expected = """\
#dV2023 11 27 21 43 33.25000000       2 ORBIT IGS20 FIT MADE
## 2290 164613.25000000   450.00000000 60275 0.9052459490741
+    2   C31R09  0  0  0  0  0  0  0  0  0  0  0  0  0  0  0
+          0  0  0  0  0  0  0  0  0  0  0  0  0  0  0  0  0
+          0  0  0  0  0  0  0  0  0  0  0  0  0  0  0  0  0
+          0  0  0  0  0  0  0  0  0  0  0  0  0  0  0  0  0
+          0  0  0  0  0  0  0  0  0  0  0  0  0  0  0  0  0
++         0  0  0  0  0  0  0  0  0  0  0  0  0  0  0  0  0
++         0  0  0  0  0  0  0  0  0  0  0  0  0  0  0  0  0
++         0  0  0  0  0  0  0  0  0  0  0  0  0  0  0  0  0
++         0  0  0  0  0  0  0  0  0  0  0  0  0  0  0  0  0
++         0  0  0  0  0  0  0  0  0  0  0  0  0  0  0  0  0
%c M  cc GPS ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc
%c cc cc ccc ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc
%f  0.0000000  0.000000000  0.00000000000  0.000000000000000
%f  0.0000000  0.000000000  0.00000000000  0.000000000000000
%i    0    0    0    0      0      0      0      0         0
%i    0    0    0    0      0      0      0      0         0
/* Written by gps_nb
/* PCV:IGS20_2290
/*
/*
*  2023 11 27 21 43 33.25000000
PC31-114891.234567 115912.345678-120123.456789-987654.321098               P
VC31     -1.234568      2.345679      3.456781 999999.999999
PR09  11234.567891 -12345.678912  19456.789123    104.891234              E
VR09  21567.891234  -9678.912345 -17789.123456 999999.999999
*  2023 11 27 21 51  3.25000000
PC31 -14135.792468  15246.813579 -20357.924681   -205.468135                  M
VC31  13468.135792  24579.246813  -5681.357924 999999.999999
PR09  12792.468135 -13813.579246  18924.681357    106.135792                   P
VR09  20246.813571  -8357.924682 -18468.135793 999999.999999
EOF
"""
    assert written_sp3(read_sp3(VERSION_D)) == expected


def test_an_sp3_at_given_times_keeps_the_flags():
    sp3 = read_sp3(VERSION_D)
    lines = written_sp3(sp3, times=sp3.epochs, satellites="C31").splitlines()
    assert lines[0].startswith("#dP") and lines[12].startswith("%c C  cc GPS")
    assert lines[-2] == (
        "PC31 -14135.792468  15246.813579 -20357.924681   -205.468135                  M"
    )


def test_an_absent_satellite_is_written_as_missing():
    with pytest.warns(gps.OrbitWarning):
        lines = written_sp3(read_sp3(VERSION_D), satellites=["G01", "R09"]).splitlines()
    assert lines[23] == "PG01      0.000000      0.000000      0.000000 999999.999999"


# Made up, with a different value in every field. Its toe is on the Monday of week 2290.
G07 = gps.Ephemeris(
    sat="G07", toe="2023-11-27 22:00", toc="2023-11-27 21:59:44", af0=1.1e-4, af1=-2.2e-12,
    af2=3.3e-19, iode=41, crs=-52.5, delta_n=4.3e-9, m0=1.4, cuc=-2.5e-6, e=0.016, cus=7.7e-6,
    sqrt_a=5153.812345678, cic=1.9e-7, omega0=-2.1, cis=-3.2e-8, i0=0.95, crc=240.25, omega=-2.3,
    omega_dot=-8.1e-9, idot=2.7e-10, health=63, tgd=-1.2e-8,
    other={"codes_l2": 2, "l2p_flag": 1, "accuracy": 2.8, "iodc": 297, "sent_seconds": 158_418,
           "fit_interval": 4},
)  # fmt: skip
G07_LINES = """\
G07 2023 11 27 21 59 44 1.100000000000E-04-2.200000000000E-12 3.300000000000E-19
     4.100000000000E+01-5.250000000000E+01 4.300000000000E-09 1.400000000000E+00
    -2.500000000000E-06 1.600000000000E-02 7.700000000000E-06 5.153812345678E+03
     1.656000000000E+05 1.900000000000E-07-2.100000000000E+00-3.200000000000E-08
     9.500000000000E-01 2.402500000000E+02-2.300000000000E+00-8.100000000000E-09
     2.700000000000E-10 2.000000000000E+00 2.290000000000E+03 1.000000000000E+00
     2.800000000000E+00 6.300000000000E+01-1.200000000000E-08 2.970000000000E+02
     1.584180000000E+05 4.000000000000E+00
"""


@pytest.mark.parametrize(
    ("version", "number", "marker"), [(None, "3.04", ""), (4, "4.02", "> EPH G07 LNAV\n")]
)
def test_every_line_of_a_written_rinex(version, number, marker):
    before = dt.datetime.now(dt.UTC).replace(microsecond=0)
    text = rinex(G07, version).decode()
    stamp = text.splitlines()[1][40:55]
    written_at = dt.datetime.strptime(stamp, "%Y%m%d %H%M%S").replace(tzinfo=dt.UTC)
    assert before <= written_at <= dt.datetime.now(dt.UTC)
    header = f"""\
     {number}           N: GNSS NAV DATA    G                   RINEX VERSION / TYPE
gps_nb                                  {stamp} UTC PGM / RUN BY / DATE
    18                                                      LEAP SECONDS
                                                            END OF HEADER
"""
    assert text == header + marker + G07_LINES


@pytest.mark.skipif(os.name != "posix", reason="needs named pipes and symbolic links")
def test_pipes_and_links_are_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        gps.write_nav(G07, pipe)
        assert stat.S_ISFIFO(pipe.stat().st_mode) and reader.read().endswith(G07_LINES)
    (link := tmp_path / "link").symlink_to("day.rnx")
    gps.write_nav(G07, link)
    assert link.is_symlink() and (tmp_path / "day.rnx").read_text().endswith(G07_LINES)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "day.rnx").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"day\.rnx"):
        gps.write_nav(G21, path)
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == b"old"


def test_a_name_ending_in_gz_is_compressed(tmp_path):
    gps.write_sp3(read_sp3(sp3_text()), path := tmp_path / "day.sp3.gz")
    assert path.read_bytes()[:2] == b"\x1f\x8b" and len(gps.read_sp3(path).epochs) == 96


def test_whole_systems_can_be_chosen_for_writing():
    gps.write_sp3(gps.example()[1], file := io.BytesIO(), satellites="GE")
    assert gps.read_sp3(io.BytesIO(file.getvalue())).satellites == ["G21"]
