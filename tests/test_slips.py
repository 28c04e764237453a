"""Everyday slips with files, arguments and command lines: understood, or else named."""

import bz2
import gzip
import io
import lzma
import tarfile
import tempfile
import zipfile
from pathlib import Path

import matplotlib.pyplot as plt
import ncompress
import numpy as np
import pytest

import gps_nb as gps
from tests import made_up, test_command
from tests.made_up import NOON, after

run, rows = test_command.run, test_command.rows
NAV, SP3 = gps.example()
TIME = "2022-01-01 12:30"


@pytest.mark.parametrize("mode", ["r", "rb"])
@pytest.mark.parametrize("read", [list, lambda file: file.read(), gps.read_nav])
def test_a_file_that_was_already_read(tmp_path, mode, read):
    gps.write_nav(NAV, tmp_path / "a")
    with open(tmp_path / "a", mode) as file:
        read(file)
        with pytest.raises(gps.FormatError, match=r"already read.*seek\(0\)"):
            gps.read_nav(file)
        file.seek(0)
        assert len(gps.read_nav(file)) == 1


def test_a_file_that_was_just_written_and_one_that_is_empty():
    gps.write_sp3(SP3, file := io.StringIO())
    with pytest.raises(gps.FormatError, match=r"seek\(0\)"):
        gps.read_sp3(file)
    with pytest.raises(gps.FormatError, match="it is empty"):
        gps.read_sp3(io.StringIO())


def test_streams_that_cannot_do_all_that_a_file_can(tmp_path):
    gps.write_nav(NAV, tmp_path / "a")
    with tarfile.open(tmp_path / "a.tar", "w") as archive:
        archive.add(tmp_path / "a")
    with tarfile.open(tmp_path / "a.tar", "r|") as archive:
        assert len(gps.read_nav(archive.extractfile(archive.next()))) == 1
    with tempfile.NamedTemporaryFile() as file:
        gps.write_nav(NAV, file)
        with pytest.raises(gps.FormatError, match=r"seek\(0\)"):
            gps.read_nav(file)


def test_a_file_whose_title_was_passed_over(tmp_path):
    (tmp_path / "a").write_bytes(b"A title\n" + made_up.rinex(NAV))
    with open(tmp_path / "a") as file:
        next(file)
        assert len(gps.read_nav(file)) == 1


@pytest.mark.parametrize("title, end", [("1  MADE_UP.ALM", "\n"), (" 1", " \r\n")])
def test_a_sem_almanac(run, title, end):
    lines = [
        title,
        " 142 561600",
        "",
        "21",
        "45",
        "0",
        *[" 2.50000000000000E-02" * 3] * 3,
        "0",
        "9",
    ]
    Path("a").write_bytes(end.join(lines).encode())
    with pytest.raises(gps.FormatError, match="almanac"):
        gps.read_nav("a")
    assert "almanac" in run("info", "a")[2]


@pytest.mark.parametrize("step", ["30min", "0.5 h", "1800s", "30 Minutes", "1800", "1.8e3 sec"])
def test_a_duration_as_text(step):
    assert (gps.time.span(NOON, after(3600), step) == after([0, 1800, 3600])).all()
    with pytest.warns(gps.OrbitWarning, match="1 of 2 answers"):
        NAV.position(21, after([1799, 1801]), max_age=step)
    assert np.ptp(gps.fit(SP3, 21, NOON, span=step).times) == np.timedelta64(30, "m")


@pytest.mark.parametrize("step", ["30m", "1 month", "min", "0:30", ""])
def test_an_unclear_duration(run, step):
    with pytest.raises(ValueError, match="such as '30min'"):
        gps.time.span(NOON, after(3600), step)
    status, _, err = run("position", "g21.rnx", TIME, "--step", step)
    assert status == 2 and "'30min'" in err


def test_durations_on_the_command_line(rows):
    line = "position", "g21.rnx", TIME, "--to", "2022-01-01 15:00"
    found = rows(*line, "--step", "30min", "--max-age", "3h")
    assert found == rows(*line, "--step", 1800, "--max-age", 10_800) and found[5]["x"]


@pytest.mark.parametrize("orbits", [NAV, SP3])
def test_a_set_is_refused_where_order_gives_the_shape(orbits):
    with pytest.raises(TypeError, match="a set has no order"):
        orbits.position({"G21"}, NOON)
    with pytest.raises(TypeError, match="a set has no order"):
        gps.look_angles(orbits, frozenset([21]), NOON, gps.geodetic(0, 0))
    with pytest.raises(ValueError, match="a set has no order"):
        orbits.clock("G21", {NOON})
    by_name = {"G21": NOON}
    assert (orbits.position(by_name.keys(), by_name.values()) == orbits.position(21, NOON)).all()


def test_a_set_serves_where_order_does_not_matter():
    wanted = {"satellites": {"G21"}, "times": {NOON, TIME}}
    assert len(gps.compare(NAV, SP3, **wanted).to_dataframe()) == 2
    gps.write_sp3(NAV, file := io.StringIO(), **wanted)
    assert file.getvalue().count("PG21") == 2
    ax = gps.plot.ground_tracks(NAV, NOON, satellites={"G21"})
    assert [text.get_text() for text in ax.texts] == ["G21"]
    plt.close(ax.figure)


def uncompress(data):
    return ncompress.decompress(data)  # held in a table, it would be called a leak at exit


UNPACK = {
    ".gz": gzip.decompress,
    ".GZ": gzip.decompress,
    ".Z": uncompress,
    ".z": uncompress,
    ".bz2": bz2.decompress,
    ".xz": lzma.decompress,
    ".zip": lambda data: zipfile.ZipFile(io.BytesIO(data)).read("day.txt"),
    ".gz.ZIP": lambda data: gzip.decompress(zipfile.ZipFile(io.BytesIO(data)).read("day.txt.gz")),
}


@pytest.mark.parametrize("ending", UNPACK)
def test_a_file_is_packed_as_its_name_says(tmp_path, ending):
    path = tmp_path / f"day.txt{ending}"
    gps.write_nav(NAV, path)
    assert b"END OF HEADER" in UNPACK[ending](path.read_bytes()) and len(gps.read_nav(path)) == 1
    gps.write_sp3(SP3, path)
    gps.write_sp3(SP3, plain := io.BytesIO())
    assert UNPACK[ending](path.read_bytes()) == plain.getvalue()
    assert len(gps.read_sp3(path).epochs) == 17
    path.write_bytes(plain.getvalue())  # as version 0.1.0 wrote it
    assert len(gps.read_sp3(path).epochs) == 17


def test_a_packing_that_cannot_be_made(tmp_path):
    with pytest.warns(gps.OrbitWarning, match="day.7z is not compressed"):
        gps.write_nav(NAV, tmp_path / "day.7z")
    assert len(gps.read_nav(tmp_path / "day.7z")) == 1


@pytest.mark.parametrize(
    "line, first, last",
    [
        ("position g21.rnx", "-t 2022-01-01T12:00", "--time=2022-01-01T13:00"),
        ("position g21.rnx 2022-01-01T12:00", "--max-age 1", "--max-age 2h"),
        ("position g21.rnx 2022-01-01T12:00", "--message CNAV", "--message LNAV"),
        ("sky g21.rnx 2022-01-01T12:00 --lon -157", "--lat -20", "--lat 21"),
        ("diagnose g21.rnx G21 2022-01-01T12:00Z", "--xyz 1 2 3", "--xyz 0 0 0"),
        ("compare g21.rnx g21.sp3", "--by age", "--by satellite"),
    ],
)
def test_the_last_of_a_repeated_option_stands_with_a_warning(run, line, first, last):
    _, expected, quiet = run(*f"{line} {last}".split())
    status, out, err = run(*f"{line} {first} {last}".split())
    assert (status, out, quiet) == (0, expected, "")
    flag = last.replace("=", " ").split()[0]
    assert err.startswith(f"warning: {flag} is given 2 times, and only the last counts")


def test_options_that_may_be_repeated_are_quiet(run):
    options = "-s G21 -s 21 --clock --clock --message G:LNAV --message E:INAV"
    assert run("position", "g21.rnx", TIME, *options.split())[::2] == (0, "")


@pytest.mark.parametrize("flag", [[], ["-t"]])
def test_two_times_are_no_file(run, flag):
    status, _, err = run("position", "g21.rnx", *flag, TIME, "2022-01-01 13:00")
    assert status == 1 and "one time" in err and "--to" in err


@pytest.mark.parametrize("time", [TIME, f"{TIME}:10.5 UTC", f"{TIME}Z", "2022-01-01 7:30 -05:00"])
def test_a_time_needs_no_quotes(rows, time):
    expected, words = rows("position", "g21.rnx", "-t", time), time.split()
    assert rows("position", "-t", *words, "g21.rnx", "G21") == expected
    assert rows("position", "g21.rnx", *words, "--to", *words) == expected
    assert rows("position", "g21.rnx", *f"--time={time}".split()) == expected


def test_what_follows_a_time_may_still_be_a_file_or_a_satellite(rows):
    expected = rows("position", "g21.rnx", "-t", TIME)
    Path("g21.rnx").rename("UTC")
    assert rows("position", "-t", *TIME.split(), "UTC") == expected
    assert rows("position", "UTC", "--max-age", "1d", "-t", "2022-01-01", 21)[0]["sat"] == "G21"


def test_reversed_dates(run):
    status, _, err = run("compare", "2023-01-02", "2023-01-01")
    assert status == 1 and "ends before it starts" in err and "ahead" not in err


@pytest.mark.parametrize("end", ["-12:30", " 12-30", "-12", " 12:30+25:00", " 12:30+01:75"])
def test_a_hyphen_is_no_time_zone(end):
    with pytest.raises(ValueError, match="is not a time"):
        gps.time.to_gps(f"2022-01-01{end}")
    assert gps.time.to_gps("2022-01-01T07-05:00") == gps.time.to_gps("2022-01-01 12:00Z")


def test_minutes_after_a_blank_are_not_taken_for_satellites_in_silence(run, tmp_path):
    gps.write_nav(NAV, tmp_path / "a")
    line = ["position", tmp_path / "a", "--max-age", "1d", "--time", "2022-01-01"]
    assert "21 after --time 2022-01-01 is taken as a satellite" in run(*line, 21)[2]
    assert run(*line, "12:30", 21)[2] == ""


def test_a_receiver_in_millimetres():
    with pytest.warns(gps.OrbitWarning, match="must be metres"):
        gps.look_angles(NAV, 21, TIME, gps.geodetic(52, 4) * 1000)


def test_a_temporary_file_for_text():
    with tempfile.NamedTemporaryFile("w+") as file:
        gps.write_nav(NAV, file)
        file.seek(0)
        assert len(gps.read_nav(file)) == 1
