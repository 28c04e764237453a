"""The tool that plants faults, on a toy project."""

import json
import os

import pytest

from tools.faults.sites import Module
from tools.plant_faults import main

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="the tool needs fork")

TOY = """\
from functools import cache
LIMIT = 3
@cache
def cached(x):
    return -x
def in_a_subprocess(x):
    return -x
def never_equal(x):
    return x < LIMIT
def wait(ready):
    while not ready:
        pass
def untested(x):
    return -x
"""
TESTS = f"""\
import pathlib, socket, subprocess, sys
import pytest
import toy
def test_text():
    assert pathlib.Path(toy.__file__).read_text() == {TOY!r}
def test_fills_the_cache():
    toy.cached(1)
def test_reads_the_cache():
    assert toy.cached(1) == -1
def test_subprocess():
    code = "import toy; assert toy.in_a_subprocess(1) == -1"
    subprocess.run([sys.executable, "-c", code], check=True)
def test_limit():
    assert toy.never_equal(2) and not toy.never_equal(3.5)
def test_wait():
    toy.wait(True)
def test_offline():
    assert socket.getaddrinfo.__name__ == "loopback_only"
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")  # for speed
    for name, text in {"toy/__init__.py": TOY, "tests/test_toy.py": TESTS}.items():
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_text(text)
    return lambda *words: main(["--jobs", "1", *words], tmp_path, "toy", preloaded=[])


def test_each_kind_of_site_and_what_is_left_alone(tmp_path):
    (tmp_path / "a.py").write_text(
        '"""1"""\nimport os\n__all__ = ["f"]\n'
        "def f(a: L[1], b=True) -> L[2]:\n"
        "    if not a and a < 2.0:\n"
        "        return g(-a, max(a, b) + b)\n"
    )
    assert [str(fault) for fault in Module(tmp_path, "a.py").faults()] == [
        "a.py:4  True/False: True  ->  False",
        "a.py:5  and/or: not a and a < 2.0  ->  not a or a < 2.0",
        "a.py:5  dropped not: not a  ->  a",
        "a.py:5  flipped comparison: a < 2.0  ->  a > 2.0",
        "a.py:5  loosened comparison: a < 2.0  ->  a <= 2.0",
        "a.py:5  number: 2.0  ->  2.2",
        "a.py:6  dropped statement: return g(-a, max(a, b) + b)  ->  pass",
        "a.py:6  swapped arguments: g(-a, max(a, b) + b)  ->  g(max(a, b) + b, -a)",
        "a.py:6  sign: -a  ->  a",
        "a.py:6  operator: max(a, b) + b  ->  max(a, b) - b",
    ]


def test_a_dropped_constant_can_still_be_imported(tmp_path):
    (tmp_path / "a.py").write_text("KEPT = 'k'\nKEPT, LOST = 'ab'\n")
    module, names = Module(tmp_path, "a.py"), {}
    exec(module.with_fault(module.faults()[1]), names)
    assert (names["KEPT"], names["LOST"]) == ("k", None)


def test_verdicts_and_resuming(run, tmp_path, capsys):
    run(*[f"toy/__init__.py:{line}" for line in (2, 5, 7, 9, 14)])
    assert "Caught 8 of 11 (72.7%), 0 by a hang." in capsys.readouterr().out
    run("--patience", "1")
    printed = capsys.readouterr().out
    assert "1 to try" in printed and "Running" not in printed
    (results,) = tmp_path.glob("build/faults/*/results_*.jsonl")
    found = {}
    for result in map(json.loads, results.read_text().splitlines()):
        fault = result["fault"].split(":")[1]
        found[fault] = result["outcome"], result["test"].partition("::")[2]
    assert found == {
        "2  number": ("caught", "test_limit"),
        "2  dropped statement": ("caught", "test_limit"),
        "5  sign": ("caught", "test_reads_the_cache"),
        "5  dropped statement": ("caught", "test_reads_the_cache"),
        "7  sign": ("caught", "test_subprocess"),
        "7  dropped statement": ("caught", "test_subprocess"),
        "9  flipped comparison": ("caught", "test_limit"),
        "9  loosened comparison": ("survived", ""),
        "9  dropped statement": ("caught", "test_limit"),
        "11  dropped not": ("hung", "test_wait"),
        "14  sign": ("survived", ""),
        "14  dropped statement": ("survived", ""),
    }


def test_a_test_of_the_text_catches_nothing(run, capsys):
    run("--every-test", "--count", "1", "toy/__init__.py:14")
    assert "(7 tests passed or skipped)" in capsys.readouterr().out


def test_the_unchanged_copy_must_pass(run, tmp_path, capsys):
    (tmp_path / "tests/test_wrong.py").write_text("def test_wrong():\n    assert 1 == 2\n")
    with pytest.raises(SystemExit, match="test_wrong: assert 1 == 2"):
        run()
    run("--leave-out", "test_wrong", "--count", "1", "toy/__init__.py:14")
    assert capsys.readouterr().out.endswith("Left out: 1 of 8 tests.\n")
