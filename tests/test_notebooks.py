import pytest
from nbclient.exceptions import CellExecutionError

import gps_nb as gps
from tools.notebooks import LIBRARY, NOTEBOOKS, ROOT, against_package, read, run_here, run_in_kernel


def name(path):
    return path.relative_to(ROOT / "nbs").with_suffix("").as_posix()


@pytest.fixture(autouse=True)
def still_and_unchanged(monkeypatch):
    monkeypatch.setenv("GPS_NB_STILL", "1")
    monkeypatch.delenv("GPS_NB_REGEN", raising=False)


@pytest.mark.parametrize("path", LIBRARY, ids=name)
def test_library_examples_hold(path):
    run_here(against_package(read(path)), path.parent)


@pytest.mark.parametrize("path", [path for path in NOTEBOOKS if path not in LIBRARY], ids=name)
def test_notebook_runs(path):
    try:
        run_in_kernel(against_package(read(path)), path.parent)
    except CellExecutionError as error:
        if error.ename != gps.DataUnavailableError.__name__:
            raise
        pytest.skip(f"{error.evalue} (`gps-nb fetch --samples` brings the sample days)")


def test_saved_notebooks_are_small_and_clean():
    for path in NOTEBOOKS:
        text = path.read_text(encoding="utf-8")
        assert len(text) < 500_000, path.name
        assert str(ROOT) + "/" not in text and '"name": "stderr"' not in text, path.name


def test_each_chapter_has_solved_exercises():
    for path in ROOT.glob("nbs/book/*.ipynb"):
        assert 2 <= path.read_text(encoding="utf-8").count('"solution"') <= 4, path.name
