"""No command replaces a file of the user's, and each works again over its own output."""

import os
import re
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from gps_nb._cli.replacing import check_plot
from tests import test_command
from tests.archive import day_files

run = test_command.run
pytestmark = pytest.mark.usefixtures("run")
DRAWING = ["example", "compare g21.rnx g21.sp3", "sky g21.rnx 2022-01-01T12 --lat 21 --lon -158"]


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def assert_refused(run, line, reason):
    before = contents()
    status, out, err = run(*line.split())
    assert (status, out, err.count("\n")) == (1, "", 1) and reason in err
    assert contents() == before


def test_the_example_is_written_over_its_earlier_self(run):
    earlier = re.sub(rb"\d{8} \d{6} UTC", b"20010101 000000 UTC", Path("g21.rnx").read_bytes())
    Path("g21.rnx").write_bytes(earlier)
    Path("g21.sp3").unlink()
    for _ in range(2):
        assert run("example", "--write", ".", "--plot", "g21.png")[0] == 0
    assert Path("g21.rnx").read_bytes() == earlier and Path("g21.sp3").exists()


@pytest.mark.parametrize(("mine", "absent"), [("g21.rnx", "g21.sp3"), ("g21.sp3", "g21.rnx")])
def test_the_example_keeps_a_changed_file(run, mine, absent):
    Path(mine).write_bytes(Path(mine).read_bytes().replace(b"G21", b"G22"))
    Path(absent).unlink()
    assert_refused(run, "example --write . --plot a.png", f"{mine} exists and differs")


@pytest.mark.parametrize("command", DRAWING)
@pytest.mark.parametrize("name", ["g21.rnx", "x/../g21.rnx", "~/g21.rnx", "soft.png", "hard.png"])
def test_a_figure_never_replaces_an_orbit_file(run, monkeypatch, command, name):
    monkeypatch.setenv("HOME", os.getcwd())
    os.mkdir("x")
    os.symlink("g21.rnx", "soft.png")
    os.link("g21.rnx", "hard.png")
    reason = "not a picture" if command == "example" else "is an input"
    assert_refused(run, f"{command} --plot {name}", reason)


@pytest.mark.parametrize("command", DRAWING)
@pytest.mark.parametrize("name", ["notes", "notes.png", "thesis.pdf"])
def test_a_figure_never_replaces_a_document(run, command, name):
    Path(name).write_bytes(b"%PDF-1.4\n% with a figure by Matplotlib" if "pdf" in name else b"mine")
    assert_refused(run, f"{command} --plot {name}", "not a picture")


def test_a_figure_does_not_replace_what_the_same_command_wrote(run):
    os.symlink("new/g21.rnx", "a.png")
    assert run("example", "--write", "new", "--plot", "a.png")[0] == 1
    assert b"RINEX" in Path("new/g21.rnx").read_bytes()


@pytest.mark.parametrize(
    "kind", ["png", "jpg", "tif", "webp", "svg", "svgz", "pdf", "ps", "eps", "raw"]
)
def test_every_kind_of_figure_may_be_drawn_again(kind):
    Figure(figsize=(1, 1)).savefig(path := Path(f"figure.{kind}"))
    check_plot(path)


@pytest.mark.parametrize(
    "content", [b"Dear diary", b'{"mood": "fine"}', b"\xff\0", b"[" * 10**5], ids=len
)
def test_a_span_keeps_a_file_that_has_a_days_name(run, archive, content):
    archive.files = day_files("2023-01-05")
    Path("2023-01-05.json").write_bytes(content)
    assert_refused(run, "compare 2023-01-05 2023-01-05 --folder .", "not a result of gps_nb")


def test_the_book_keeps_changes_however_its_folder_is_spelled(run, monkeypatch):
    monkeypatch.setenv("HOME", os.getcwd())
    Path("index.ipynb").write_text("mine")
    assert "kept 1 " in run("book", "~")[1] and Path("index.ipynb").read_text() == "mine"
