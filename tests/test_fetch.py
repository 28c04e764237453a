import datetime as dt
import hashlib
import subprocess
import sys

import pytest

import gps_nb as gps
from gps_nb._data import samples
from gps_nb._data.archives import candidates
from tests.archive import day_files
from tests.made_up import antex_text

DAY = "2023-01-05"


def cached(tmp_path):
    return sorted(path.name for path in (tmp_path / "cache").rglob("*") if path.is_file())


@pytest.mark.parametrize(
    ("date", "name"),
    [("2022-11-26", "igs22376.sp3.Z"), ("2022-11-27", "IGS0OPSFIN_20223310000_01D_15M_ORB.SP3.gz")],
)
def test_both_naming_eras(archive, date, name):
    archive.files = day_files(date)
    day = gps.fetch(date)
    assert (day.sp3.name, day.product, str(day.date)) == (name, "final", date)
    assert day.nav.read_bytes() == archive.files[day.nav.name]
    archive.requests.clear()
    assert gps.fetch(date) == day and not archive.requests


def test_public_addresses():
    def urls(product, *date):
        return [
            url for file in candidates(product, dt.date(*date), ["public"]) for url in file.urls
        ]

    bkg = "https://igs.bkg.bund.de/root_ftp/IGS/"
    assert bkg + "products/orbits/2190/igs21906.sp3.Z" in urls("final", 2022, 1, 1)
    assert bkg + "BRDC/2023/005/BRDC00IGS_R_20230050000_01D_MN.rnx.gz" in urls("nav", 2023, 1, 5)


def test_rapid_orbits_are_named_and_later_replaced(archive):
    archive.files = day_files(DAY, rapid=True)
    assert gps.fetch(DAY).product == "rapid"
    with pytest.raises(gps.DataUnavailableError, match="no final orbits"):
        gps.fetch(DAY, product="final")
    archive.files = day_files(DAY)
    assert gps.fetch(DAY).product == "final"


@pytest.mark.parametrize(
    ("mood", "words"),
    [
        ("empty", "HTTP 404"),
        ("login", "login"),
        ("cut", "broke off"),
        ("cut-silently", "cut short"),
    ],
)
def test_a_bad_mirror_leaves_nothing_and_the_next_is_tried(archive, tmp_path, mood, words):
    archive.files = day_files(DAY)
    with pytest.raises(gps.DataUnavailableError, match=words):
        gps.fetch(DAY, mirrors=[archive.url(mood)])
    assert cached(tmp_path) == [] and max(archive.requests.values()) <= 3
    day = gps.fetch(DAY, mirrors=[archive.url(mood), archive.url()])
    assert day.sp3.read_bytes() == archive.files[day.sp3.name]
    assert day.sp3.with_name(day.sp3.name + ".source").read_text().startswith(archive.url())


def test_a_stall_is_given_up(archive, tmp_path):
    with pytest.raises(gps.DataUnavailableError, match=r"no answer within 0\.2 s"):
        gps.fetch(DAY, mirrors=[archive.url("stall")], timeout=0.2)
    assert cached(tmp_path) == [] and sum(archive.requests.values()) <= 3


def test_a_passing_fault_is_retried(archive):
    archive.files = day_files(DAY)
    assert gps.fetch(DAY, mirrors=[archive.url("flaky")]).product == "final"


def test_another_day_under_the_right_name(archive):
    archive.files = dict(zip(day_files(DAY), day_files("2023-01-09").values(), strict=True))
    with pytest.raises(gps.DataUnavailableError, match="another day"):
        gps.fetch(DAY)


def test_two_processes_fetch_one_file(archive, tmp_path):
    archive.files = day_files(DAY)
    command = [sys.executable, "-m", "gps_nb", "fetch", DAY, "--mirror", archive.url("together")]
    runs = [subprocess.Popen(command, stdout=subprocess.DEVNULL) for _ in range(2)]
    assert [run.wait() for run in runs] == [0, 0]
    assert cached(tmp_path) == sorted(
        name + end for name in archive.files for end in ("", ".source")
    )
    assert all(archive.requests["together", name] == 2 for name in archive.files)
    assert gps.fetch(DAY).nav.read_bytes() in archive.files.values()


def test_a_day_that_is_not_yet_published(archive):
    today = dt.datetime.now(dt.UTC).date()
    with pytest.raises(
        gps.DataUnavailableError, match=f"expect rapid orbits by {today + dt.timedelta(2)}"
    ):
        gps.fetch(today)
    assert not archive.requests


def test_the_data_folder_comes_first_and_offline_asks_nobody(archive, tmp_path, monkeypatch):
    archive.files = day_files(DAY)
    monkeypatch.setenv("GPS_NB_OFFLINE", "1")
    with pytest.raises(gps.DataUnavailableError, match="GPS_NB_OFFLINE"):
        gps.fetch(DAY)
    (tmp_path / "own/deep").mkdir(parents=True)
    for name, data in archive.files.items():
        (tmp_path / "own/deep" / name.removesuffix(".gz")).write_bytes(data)
    monkeypatch.setenv("GPS_NB_DATA", str(tmp_path / "own"))
    assert gps.fetch(DAY).nav.parent.name == "deep" and not archive.requests


def test_samples_are_checked_against_their_sum(archive, tmp_path, monkeypatch):
    row = ["days/x", hashlib.sha256(b"right").hexdigest(), archive.url() + "/a.sp3"]
    monkeypatch.setattr(samples, "registry", lambda: {"a.sp3": row})
    archive.files = {"a.sp3": b"wrong"}
    with pytest.raises(gps.DataUnavailableError, match=r"checksum.*fetch --samples"):
        gps.sample("a.sp3")
    assert cached(tmp_path) == []
    archive.files = {"a.sp3": b"right"}
    assert gps.sample("a.sp3") == tmp_path / "cache/v1/samples/a.sp3"


def test_an_antenna_model_by_its_name(archive):
    archive.files = {"igs20.atx": antex_text([("G01", 2020, 1, 1)], "IGS20_2400").encode()}
    assert gps.read_antex(gps.fetch_antex("IGS20_2270")).model == "IGS20_2400"
