"""The samples in the README and in the pages that are not notebooks."""

import re
import shlex
from dataclasses import replace

import numpy as np
import papermill
import pyrtklib as rtk
import pytest

import gps_nb as gps
from gps_nb._cli.app import main
from gps_nb._data.samples import registry
from tests import samples
from tests.made_up import after
from tools.notebooks import ROOT
from tools.peers import rtk_nav, rtk_satellite, rtk_time, unpacked


def blocks(path, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", (ROOT / path).read_text(encoding="utf-8"))


def test_the_readme_prints_what_it_shows(capsys):
    exec(blocks("README.md", "python")[0], {})
    assert capsys.readouterr().out == blocks("README.md", "text")[0]


def claimed(sentence):
    """What stands in the README where `sentence` has a `#`."""
    text = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    found = re.search(r"([\d.]+ [cm]?m)".join(map(re.escape, sentence.split("#"))), text)
    assert found, f"the README no longer says: {sentence}"
    return found.groups()


def test_the_readmes_distance_from_the_igs_orbits():
    (figure,) = claimed("A day of GPS lies # RMS from the IGS orbits")
    summary = gps.compare(samples.nav(samples.RINEX_2), samples.sp3(samples.IGS)).summary()
    assert f"{summary.loc['G', 'rms_3d']:.2f} m" == figure


def test_the_readmes_range_error():
    (figure,) = claimed("signal-in-space range error is #")
    orbits = samples.nav(samples.RINEX_3), samples.sp3(samples.GFZ)  # as in the range error chapter
    summary = gps.compare(*orbits, samples.path(samples.ANTEX)).summary()
    assert f"{summary.loc['G', 'sisre']:.2f} m" == figure


def distances_from_rtklib(path):
    """For each system, the largest distance (m) near the age limit, over a file's records."""
    theirs, by_key, largest = rtk_nav(path), {}, {}
    for eph in (theirs.eph[k] for k in range(theirs.n)):
        by_key[eph.sat, eph.toe.time, f"{eph.M0:.9e}"] = rtk.eph2pos, eph
    for eph in (theirs.geph[k] for k in range(theirs.ng)):
        by_key[eph.sat, eph.toe.time, f"{eph.pos[0]:.9e}"] = rtk.geph2pos, eph
    for eph in (theirs.seph[k] for k in range(theirs.ns)):
        by_key[eph.sat, eph.t0.time, f"{eph.pos[0]:.9e}"] = rtk.seph2pos, eph
    position, clock, variance = map(rtk.Arr1Ddouble, (3, 1, 1))
    records = [replace(record, screen=False) for record in gps.read_nav(path)]
    for record in records[:: len(records) // 500 + 1]:  # all of a small file
        system = record.sat[0]
        mark = record.x if system in "RS" else record.m0
        key = rtk_satellite(record.sat), rtk_time(record.toe).time, f"{mark:.9e}"
        if key in by_key:
            compute, eph = by_key[key]
            t = after({"R": 1799, "S": 359}.get(system, 7199), record.toe)
            compute(rtk_time(t), eph, position, clock, variance)
            ours = record.position(t, check_health=False)
            miss = samples.distance(ours, [position[k] for k in range(3)])
            largest[system] = np.maximum(miss, largest.get(system, 0))
    return largest


@pytest.mark.parametrize("records", ["made up", "real"])
def test_the_readmes_agreement_with_rtklib(records, tmp_path):
    figures = [text.split() for text in claimed("agree with RTKLIB to # (GLONASS #)")]
    most, glonass = (float(size) * {"mm": 1e-3, "cm": 1e-2}[unit] for size, unit in figures)
    path = ROOT / "tests/messages/rinex3.rnx"
    if records == "real":
        path = unpacked(samples.path(samples.RINEX_2023), tmp_path)
    largest = distances_from_rtklib(path)
    assert set(largest) == set("GRECJIS")
    assert largest.pop("R") < glonass
    assert all(miss < most for miss in largest.values()), largest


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
