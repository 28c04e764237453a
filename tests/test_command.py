import csv
import gzip
import io
import json
import subprocess
import sys

import pytest

from gps_nb._cli.app import main
from tests import made_up, samples
from tests.archive import day_files

TIME = "2022-01-01 12:30"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs the command in a folder that holds the example's files. Gives status, stdout, stderr."""

    def run(*words):
        with pytest.raises(SystemExit) as exit:
            main(list(map(str, words)))
        return exit.value.code, *capsys.readouterr()

    monkeypatch.chdir(tmp_path)
    run("example", "--write", ".")
    return run


def test_example(run, tmp_path):
    status, out, _ = run("example", "--plot", "g21.png")
    assert status == 0 and "RMS 1.79 m" in out and "10 Earth-fixed position" in out
    assert (tmp_path / "g21.png").read_bytes().startswith(b"\x89PNG")


def test_formats_agree(run):
    words = "position", "g21.rnx", "-t", TIME, "--to", "2022-01-01 12:31", "--step", 30, "--clock"
    as_json = json.loads(run(*words, "--format", "json")[1])
    as_csv = list(csv.DictReader(io.StringIO(run(*words, "--format", "csv")[1])))
    assert [{name: str(value) for name, value in row.items()} for row in as_json] == as_csv
    assert len(as_json) == 3 and as_json[0]["x"] == pytest.approx(-15712047.248, abs=1e-3)
    assert "-15712047.248" in run("position", "G21", TIME, "g21.rnx")[1]


def test_missing_answers_are_null_and_explained(run):
    status, out, err = run("position", "g21.rnx", "-s", "G21,G05", "-t", TIME, "--format", "json")
    assert status == 0 and json.loads(out)[1]["x"] is None and "absent" in err


def test_compare_takes_files_in_any_order(run):
    nav, sp3 = samples.path(samples.RINEX_2), samples.path(samples.IGS)
    assert run("compare", nav, sp3) == run("compare", sp3, nav)
    assert "2784 1.26 1.01 0.45 1.68" in " ".join(run("compare", nav, sp3)[1].split())


def test_a_bad_record_is_always_shown(run):
    files = samples.path("brdc1820.10n"), samples.path("igs15904.sp3")
    assert "G01" in run("compare", *files, "--no-screen")[1].partition("Outliers")[2]
    assert "1 record of G01" in run("compare", *files)[1]
    assert "G01 2010-07-01 06:00:00: it is the orbit of G23" in run("info", files[0])[1]


def test_dates_and_spans(run, archive):
    archive.files = day_files("2023-01-05", rapid=True) | day_files("2023-01-06")
    status, out, err = run("compare", "--date", "2023-01-05", "--format", "json")
    assert status == 0 and "rapid" in err and json.loads(out)[0]["n"] == 288
    status, out, err = run(
        "compare", "--date", "2023-01-05", "--to", "2023-01-07", "--format", "json"
    )
    assert status == 0 and "2023-01-07" in err and json.loads(out)[0]["n"] == 576


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("info absent.rnx", "absent.rnx: No such file"),
        ("info .", "directory"),
        ("compare g21.rnx", "SP3 file is needed"),
        ("compare g21.rnx g21.sp3 --by colour", "by must be"),
        ("compare g21.rnx g21.sp3 --plot nowhere/a.png", "nowhere"),
        ("position g21.rnx", "give a time"),
        ("position g21.rnx -t noon", "not a time"),
        ("position g21.rnx -t 2020-01-01", "too old"),
        ("position g21.rnx -t 2020-01-01 --explain", "too old"),
        ("position g21.rnx -t 2022-01-01T12 -s X9", "not a satellite"),
        ("position g21.rnx -t 2022-01-01T12 --to 2022-01-01T13 --step 0", "step"),
        ("sky g21.rnx -t 2022-01-01T12 --lat 95 --lon 0", "latitude"),
        ("diagnose g21.rnx G05 2022-01-01T12 --xyz 1 2 3", "absent"),
        ("fetch 2022-06-01", "GPS_NB_OFFLINE"),
    ],
)
def test_bad_input_gives_one_message(run, words, message):
    status, _, err = run(*words.split())
    assert status == 1 and message in err and len(err.splitlines()) == 1


def test_text_from_a_file_stays_text_in_csv(run, tmp_path):
    (tmp_path / "=1+1\x1b.rnx").write_bytes(made_up.rinex(made_up.day()) + b"rubbish\n")
    _, out, err = run("info", "=1+1\x1b.rnx", "--format", "csv")
    assert ",'=1+1" in out and "\x1b" not in out + err


def test_standard_input():
    command = [sys.executable, "-m", "gps_nb", "info", "-"]
    data = gzip.compress(made_up.rinex(made_up.day()))
    assert b"12 records" in subprocess.run(command, input=data, capture_output=True).stdout


def test_an_endless_span_streams_and_stops_with_its_reader(run):
    words = (
        "position",
        "g21.rnx",
        "-t",
        TIME,
        "--to",
        "2100-01-01",
        "--step",
        "0.001",
        "--format",
        "csv",
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-m", "gps_nb", *words], **pipes) as process:
        assert process.stdout.readline() == b"time,sat,x,y,z\n"
        process.stdout.close()
        assert process.stderr.read() == b""


def test_the_book_keeps_a_readers_changes(run, tmp_path):
    run("book", "mine")
    (chapter := tmp_path / "mine/book/01_time.ipynb").write_text("changed")
    assert "kept" in run("book", "mine")[1] and chapter.read_text() == "changed"
