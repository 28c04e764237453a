"""The samples in the README and in the pages that are not notebooks."""

import re
import shlex

import papermill
import pytest

from gps_nb._cli.app import main
from gps_nb._data.samples import registry
from tests import samples
from tools.notebooks import ROOT


def blocks(path, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", (ROOT / path).read_text(encoding="utf-8"))


def test_the_readme_prints_what_it_shows(capsys):
    exec(blocks("README.md", "python")[0], {})
    assert capsys.readouterr().out == blocks("README.md", "text")[0]


def test_the_readmes_links_lead_somewhere():
    for target in re.findall(r"\]\((.*?)\)", (ROOT / "README.md").read_text(encoding="utf-8")):
        assert (ROOT / target).exists(), target


@pytest.mark.parametrize("block", blocks("nbs/guide/command.md", "sh"), ids=lambda b: b.split()[1])
def test_the_commands(block, tmp_path, monkeypatch):
    if "2023-01-01" in block:
        samples.path(samples.RINEX_2023), samples.path("COD0MGXFIN_20230010000_01D_05M_ORB.SP3.gz")
    lines = [shlex.split(line)[1:] for line in ["gps-nb example --write demo", *block.splitlines()]]
    lines = [
        [str(samples.path(w).resolve()) if w in registry() else w for w in line] for line in lines
    ]
    monkeypatch.chdir(tmp_path)
    for words in lines:
        with pytest.raises(SystemExit) as exit:
            main(words)
        assert exit.value.code == 0, words


def test_papermill_runs_an_analysis_on_other_files(tmp_path):
    files = {
        "nav_file": str(samples.path("ifag0770.01n")),
        "sp3_file": str(samples.path("igs11060.sp3")),
    }
    source, target = ROOT / "nbs/analyses/gps_day.ipynb", tmp_path / "mine.ipynb"
    papermill.execute_notebook(source, target, files, progress_bar=False)
    text = target.read_text(encoding="utf-8")
    assert "5.00" in text and registry()["igs11060.sp3"][1] in text
