import gzip
import json
import pickle
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest
from dask.distributed import Client

import gps_nb as gps
from tests.archive import day_files
from tests.made_up import G21, after, antex_text, day, moved

DAYS = ["2022-11-25", "2022-11-26", "2022-11-27", "2022-11-28"]


@pytest.fixture
def days(archive):
    for date in DAYS:
        archive.files |= day_files(date)
    return archive


def run(folder, **options):
    return gps.compare_days(DAYS[0], DAYS[-1], folder=folder, **options)


def test_every_executor_gives_the_same_table_and_antennas_cross_to_a_process(days, tmp_path):
    with ThreadPoolExecutor(1) as serial:
        expected = run(tmp_path / "serial", executor=serial)
    path = tmp_path / "three.atx"
    path.write_text(antex_text([(f"G0{k}", 2020, 1500, 1500) for k in (1, 2, 3)]))
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:  # a process is slow to start
        assert run(tmp_path / "pool", executor=pool).summary().equals(expected.summary())
        span = gps.compare_days(DAYS[0], DAYS[0], gps.read_antex(path), executor=pool)
    assert span.summary().loc["G", "sisre"] > 0
    assert gps.compare_days(DAYS[0], DAYS[0], path).folder == span.folder
    with Client(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None,
        processes=False, protocol="tcp",  # tasks and results are still pickled and sent
    ) as client:  # fmt: skip
        assert (
            run(tmp_path / "dask", executor=client.get_executor()).daily().equals(expected.daily())
        )


def test_a_span_is_the_sum_of_its_days(days, tmp_path):
    files = [gps.fetch(date) for date in DAYS]
    results = [gps.compare(gps.read_nav(one.nav), gps.read_sp3(one.sp3)) for one in files]
    distance = pd.concat(result.to_dataframe() for result in results)["distance"]
    row = run(tmp_path).summary().loc["G"]
    assert row[["n", "rms_3d", "max_3d"]].tolist() == pytest.approx(
        [len(distance), (distance**2).mean() ** 0.5, distance.max()]
    )
    assert row["p95_3d"] == pytest.approx(distance.quantile(0.95), rel=0.006)  # bins of 1%


def test_a_killed_run_resumes(days, tmp_path):
    days.held, folder = set(day_files(DAYS[2])), tmp_path / "killed"
    code = "import gps_nb._data.contents as c, gps_nb; c._EXPECTED = []; "  # as `archive` does
    code += f"gps_nb.compare_days('{DAYS[0]}', '{DAYS[-1]}', folder={str(folder)!r})"
    with subprocess.Popen([sys.executable, "-c", code]) as process:
        while process.poll() is None and not (folder / f"{DAYS[1]}.json").exists():
            time.sleep(0.02)
        process.kill()
    saved = {path: path.stat().st_mtime_ns for path in folder.glob("*.json")}
    assert len(saved) == 2
    days.held = set()
    assert run(folder).summary("satellite").equals(run(tmp_path / "whole").summary("satellite"))
    assert all(path.stat().st_mtime_ns == written for path, written in saved.items())


def test_a_missing_day_is_reported_and_tried_again(days, tmp_path):
    lost = {name: days.files.pop(name) for name in day_files(DAYS[1])}
    with pytest.warns(gps.OrbitWarning, match=f"1 day missing: {DAYS[1]}"):
        span = run(tmp_path / "results")
    assert len(span.products) == 3 and "404" in next(iter(span.missing.values()))
    days.files |= lost
    assert not run(tmp_path / "results").missing


def test_a_rapid_day_is_redone_when_the_final_orbits_appear(archive, tmp_path):
    def product(**options):
        span = gps.compare_days(DAYS[-1], DAYS[-1], **options)
        saved = json.loads((span.folder / f"{DAYS[-1]}.json").read_text())
        assert list(span.products.values()) == [saved["product"]]
        return saved["product"]

    archive.files |= day_files(DAYS[-1], rapid=True)
    assert product() == product(product="rapid") == "rapid"

    archive.files.clear()
    for path in (tmp_path / "cache").rglob("*.gz"):
        path.unlink()
    assert product() == "rapid"  # with no files to be had, the saved day still serves

    archive.files |= day_files(DAYS[-1])
    assert product() == "final" and product(product="rapid") == "rapid"


def troubled_days(archive, tmp_path):
    """Two days, of which the first is damaged, and an ANTEX that has only G01 and G02."""
    for date in DAYS[:2]:
        archive.files |= day_files(date)
    name = next(name for name in day_files(DAYS[0]) if "rnx" in name)
    text = gzip.decompress(archive.files[name])
    archive.files[name] = gzip.compress(text.replace(b"G03 2022 11", b"G03 2022 1x"))
    antex = tmp_path / "two.atx"
    antex.write_text(antex_text([(sat, 2020, 1500, 1500) for sat in ("G01", "G02")]))
    return antex


def test_troubles_are_warned_of_with_or_without_the_notes_kinds(archive, tmp_path):
    antex = troubled_days(archive, tmp_path)
    damaged, lacking = f"Input files are damaged ({DAYS[0]})", f"lacks satellites ({DAYS[1]})"

    def run_and_check():
        with pytest.warns(gps.OrbitWarning) as caught:
            span = gps.compare_days(*DAYS[:2], antex, offsets="antex")
        assert [str(one.message) for one in caught] == [f"{damaged}; The ANTEX {lacking}"]
        assert span.notes == [
            "2 days of final orbits",
            "At the centre of mass, with IGS14_2178; broadcast z offsets those of the ANTEX",
            damaged,
            f"The ANTEX {lacking}",
        ]
        return span

    first, second = sorted(run_and_check().folder.iterdir())
    assert json.loads(first.read_text())["note_kinds"].count("damaged") == 10  # of twelve
    for path in (first, second):  # as version 0.1.0 saved them
        saved = json.loads(path.read_text())
        del saved["note_kinds"]
        path.write_text(json.dumps(saved))
    span = run_and_check()
    assert "note_kinds" not in first.read_text()
    assert pickle.loads(pickle.dumps(span)).notes == span.notes


def test_options_reach_each_day(days, tmp_path):
    span = run(tmp_path / "results", max_age=900)
    assert span.daily()["n"].tolist() == [3 * 35] * 4  # three epochs for each record but the first
    with pytest.warns(gps.OrbitWarning, match="no satellite has both orbits"):
        span = run(tmp_path / "none", message="CNAV")
    assert len(span.missing) == 4 and span.daily().empty


@pytest.mark.parametrize(
    ("progress", "terminal", "shown"),
    [(True, True, True), (False, True, False), (True, False, False)],
)
def test_progress_is_one_bar_and_only_on_a_terminal(
    days, monkeypatch, capsys, progress, terminal, shown
):
    for name in ("TTY_COMPATIBLE", "TTY_INTERACTIVE", "FORCE_COLOR"):
        monkeypatch.delenv(name, raising=False)
    if terminal:
        monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    gps.compare_days(DAYS[0], DAYS[0], **({} if progress else {"progress": False}))
    out, err = capsys.readouterr()
    assert not out and ("days" in err) == bool(err) == shown and "BRDC" not in err


@pytest.fixture
def folder_of_files(archive, tmp_path, monkeypatch):
    """A data folder whose SP3 runs from 2022-01-01 00:00 to the next midnight inclusive."""
    (data := tmp_path / "data").mkdir()
    monkeypatch.setenv("GPS_NB_DATA", str(data))
    records = [*day(), moved(G21, 43_200)]
    times = after(np.arange(-43_200, 43_201, 900))
    gps.write_sp3(gps.BroadcastOrbits(records), data / "igs21906.sp3", times=times)
    records[3] = replace(records[3], m0=0.0)
    gps.write_nav(records, data / "BRDC00IGS_R_20220010000_01D_MN.rnx")
    return data


def test_the_next_midnight_is_left_out_and_screening_can_be_turned_off(folder_of_files):
    for options, expected in [({}, [96, 0]), ({"screen": False}, [88, 8])]:
        summary = gps.compare_days("2022-01-01", "2022-01-01", **options).summary()
        assert summary.loc["G", ["n", "outliers"]].tolist() == expected


def test_auto_takes_the_antex_that_the_sp3_names(folder_of_files):
    sp3 = gps.read_sp3(folder_of_files / "igs21906.sp3")
    sp3.antenna_model = "IGS14_2178"
    gps.write_sp3(sp3, folder_of_files / "igs21906.sp3")
    (folder_of_files / "igs14_2178.atx").write_text(antex_text([("G21", 2020, 1500, 1500)]))
    span = gps.compare_days("2022-01-01", "2022-01-01", "auto")
    assert span.notes[1].startswith("At the centre of mass, with IGS14_2178")


def test_mirrors_reach_each_day(days):
    with pytest.warns(gps.OrbitWarning, match="1 day missing"):
        gps.compare_days(DAYS[0], DAYS[0], mirrors=[days.url("empty")])
    assert {mood for mood, _ in days.requests} == {"empty"}


def test_another_runs_files_are_left_alone(days, tmp_path):
    gps.compare_days(DAYS[0], DAYS[0], folder=tmp_path / "results")
    with pytest.raises(gps.FormatError, match="other settings"):
        run(tmp_path / "results", select="transmitted")


def test_a_saved_day_of_version_1_opens(archive, tmp_path):
    names = ["distance", "radial", "along", "cross", "clock", "sisre_orbit", "sisre"]
    totals = {
        "outliers": 1, "largest": 3.0, "counts": dict.fromkeys(names, 4),
        "squares": dict.fromkeys(names, 16.0), "histograms": {"distance": {"0": 4}, "sisre": {}},
    }  # fmt: skip
    choice = {"select": "nearest", "message": None, "max_age": None, "check_health": True}
    settings = {"antex": None, "offsets": "estimated", "screen": True, "product": None}
    saved = {
        "format": "gps_nb day comparison", "version": 1, "gps_nb": "0.1.0", "date": DAYS[0],
        "settings": settings | {"choice": choice}, "product": "final", "inputs": {}, "notes": [],
        "offsets": {}, "totals": {"system": {"G": totals}},
    }  # fmt: skip
    (tmp_path / f"{DAYS[0]}.json").write_text(json.dumps(saved))
    row = gps.compare_days(DAYS[0], DAYS[0], folder=tmp_path).summary().loc["G"]
    assert row[["n", "rms_3d", "max_3d", "p95_3d", "outliers"]].tolist() == [4, 2, 3, 1, 1]
    assert not archive.requests
