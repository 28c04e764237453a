import pytest
from nbclient.exceptions import CellExecutionError

from tools.notebooks import NOTEBOOKS, ROOT, RUNNABLE, execute


@pytest.mark.parametrize("path", RUNNABLE, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_notebook_runs(path, monkeypatch):
    monkeypatch.setenv("GPS_NB_STILL", "1")
    monkeypatch.delenv("GPS_NB_REGEN", raising=False)
    try:
        execute(path)
    except CellExecutionError as error:
        if error.ename != "DataUnavailableError":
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
