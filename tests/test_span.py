import json
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pandas as pd
import pytest
from dask.distributed import Client

import gps_nb as gps
from tests.archive import day_files

DAYS = ["2022-11-25", "2022-11-26", "2022-11-27", "2022-11-28"]


@pytest.fixture
def days(archive):
    for date in DAYS:
        archive.files |= day_files(date)
    return archive


def run(folder, **options):
    return gps.compare_days(DAYS[0], DAYS[-1], folder=folder, **options)


def test_every_executor_gives_the_same_table(days, tmp_path):
    with ThreadPoolExecutor(1) as serial:
        expected = run(tmp_path / "serial", executor=serial)
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert run(tmp_path / "pool", executor=pool).summary().equals(expected.summary())
    with Client(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as client:
        assert (
            run(tmp_path / "dask", executor=client.get_executor()).daily().equals(expected.daily())
        )


def test_a_span_is_the_sum_of_its_days(days, tmp_path):
    files = [gps.fetch(date) for date in DAYS]
    results = [gps.compare(gps.read_nav(day.nav), gps.read_sp3(day.sp3)) for day in files]
    distance = pd.concat(result.to_dataframe() for result in results)["distance"]
    row = run(tmp_path).summary().loc["G"]
    assert row[["n", "rms_3d", "max_3d"]].tolist() == pytest.approx(
        [len(distance), (distance**2).mean() ** 0.5, distance.max()]
    )
    assert row["p95_3d"] == pytest.approx(distance.quantile(0.95), rel=0.006)  # bins of 1%


def test_a_killed_run_resumes(days, tmp_path):
    days.held, folder = set(day_files(DAYS[2])), tmp_path / "killed"
    code = f"import gps_nb; gps_nb.compare_days('{DAYS[0]}', '{DAYS[-1]}', folder={str(folder)!r})"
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


def test_another_runs_files_are_left_alone(days, tmp_path):
    run(tmp_path / "results")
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
