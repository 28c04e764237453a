import datetime as dt
import gzip
import hashlib
import io
import subprocess
import sys
from types import SimpleNamespace
from unittest import mock

import pytest

import gps_nb as gps
from gps_nb._data import downloads, fetch, samples
from gps_nb._data.archives import candidates
from tests import made_up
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


BKG = "https://igs.bkg.bund.de/root_ftp/IGS/"
ESA = "https://navigation-office.esa.int/products/gnss-products/"
AIUB = "https://www.aiub.unibe.ch/download/"
CAS = "https://data.bdsmart.cn/pub/"
SOPAC = "https://garner.ucsd.edu/pub/"
NOAA = "https://noaa-cors-pds.s3.amazonaws.com/rinex/"
ADDRESSES = {
    ("nav", DAY): [
        BKG + "BRDC/2023/005/BRDC00IGS_R_20230050000_01D_MN.rnx.gz",
        CAS + "data/igs/2023/005/BRDC00IGS_R_20230050000_01D_MN.rnx.gz",
        BKG + "BRDC/2023/005/BRDM00DLR_S_20230050000_01D_MN.rnx.gz",
        BKG + "BRDC/2023/005/BRDC00WRD_R_20230050000_01D_MN.rnx.gz",
        BKG + "BRDC/2023/005/BRD400DLR_S_20230050000_01D_MN.rnx.gz",
        CAS + "product/rts/brdc/2023/BRDM00CAS_S_20230050000_01D_MN.rnx.gz",
        NOAA + "2023/005/brdc0050.23n.gz",
        SOPAC + "rinex/2023/005/auto0050.23n.Z",
    ],
    ("final", DAY): [
        AIUB + "CODE_MGEX/CODE/2023/COD0MGXFIN_20230050000_01D_05M_ORB.SP3.gz",
        ESA + "2243/ESA0MGNFIN_20230050000_01D_05M_ORB.SP3.gz",
        BKG + "products/2243/IGS0OPSFIN_20230050000_01D_15M_ORB.SP3.gz",
        SOPAC + "products/2243/IGS0OPSFIN_20230050000_01D_15M_ORB.SP3.gz",
        ESA + "2243/ESA0OPSFIN_20230050000_01D_05M_ORB.SP3.gz",
        AIUB + "CODE/2023/COD0OPSFIN_20230050000_01D_05M_ORB.SP3.gz",
    ],
    ("final", "1999-01-01"): [
        AIUB + "CODE_MGEX/CODE/1999/COD0MGXFIN_19990010000_01D_05M_ORB.SP3.gz",
        ESA + "0990/ESA0MGNFIN_19990010000_01D_05M_ORB.SP3.gz",
        BKG + "products/orbits/0990/igs09905.sp3.Z",
        SOPAC + "products/0990/igs09905.sp3.Z",
        NOAA + "1999/001/igs09905.sp3.gz",
        ESA + "0990/esa09905.sp3.Z",
        AIUB + "CODE/1999/COD09905.EPH.Z",
    ],
    ("rapid", DAY): [
        SOPAC + "products/2243/GFZ0MGXRAP_20230050000_01D_05M_ORB.SP3.gz",
        BKG + "products/2243/IGS0OPSRAP_20230050000_01D_15M_ORB.SP3.gz",
        SOPAC + "products/2243/IGS0OPSRAP_20230050000_01D_15M_ORB.SP3.gz",
        "https://isdc-data.gfz.de/gnss/products/rapid/w2243/GFZ0OPSRAP_20230050000_01D_05M_ORB.SP3.gz",
        ESA + "2243/ESA0OPSRAP_20230050000_01D_05M_ORB.SP3.gz",
        ESA + "2243/ESA0OPSRAP_20230050000_01D_15M_ORB.SP3.gz",
    ],
    ("rapid", "2022-01-01"): [NOAA + "2022/001/igr21906.sp3.gz"],
    ("ultra", DAY): [
        BKG + "products/2243/IGS0OPSULT_20230050000_02D_15M_ORB.SP3.gz",
        SOPAC + "products/2243/IGS0OPSULT_20230050000_02D_15M_ORB.SP3.gz",
    ],
}


@pytest.mark.parametrize(("product", "date"), ADDRESSES)
def test_public_addresses_are_listed_in_order(product, date):
    """They are only spelled out here, and none is asked."""
    files = candidates(product, dt.date.fromisoformat(date), ["public"])
    urls = [url for file in files for url in file.urls]
    assert [url for url in urls if url in ADDRESSES[product, date]] == ADDRESSES[product, date]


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
    with pytest.raises(gps.DataUnavailableError, match=r"no answer within 0\.05 s"):
        gps.fetch(DAY, mirrors=[archive.url("stall")], timeout=0.05)
    assert cached(tmp_path) == [] and sum(archive.requests.values()) <= 3


def test_a_passing_fault_is_retried(archive):
    archive.files = day_files(DAY)
    assert gps.fetch(DAY, mirrors=[archive.url("flaky")]).product == "final"


@pytest.mark.parametrize(
    ("status", "attempts"), [(401, 1), (404, 1), (408, 3), (429, 3), (499, 1), (500, 3), (503, 3)]
)
def test_only_a_fault_that_may_pass_is_retried(archive, status, attempts):
    with pytest.raises(gps.DataUnavailableError, match=f"HTTP {status}") as error:
        gps.fetch(DAY, product="ultra", mirrors=archive.url(status))
    assert set(archive.requests.values()) == {attempts}
    assert ("a login is needed" in str(error.value)) == (status == 401)


def test_a_transfer_has_thirty_time_outs_in_all(archive, tmp_path, monkeypatch):
    archive.files, path = {"a": b"orbits"}, tmp_path / "a"

    def download_lasting(seconds):
        clock = mock.Mock(side_effect=[0] + [seconds] * 100)
        monkeypatch.setattr(downloads, "time", SimpleNamespace(monotonic=clock))
        downloads.download(archive.url() + "/a", path, lambda _: None, timeout=10, progress=False)

    with pytest.raises(gps.DataUnavailableError, match="too slow"):
        download_lasting(301)
    download_lasting(300)
    assert path.read_bytes() == b"orbits"


@pytest.mark.parametrize(("terminal", "progress"), [(True, True), (True, False), (False, True)])
def test_progress_is_drawn_only_for_a_person(archive, monkeypatch, terminal, progress):
    archive.files, screen = day_files(DAY), io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    gps.fetch(DAY, progress=progress)
    assert ("IGS0OPSFIN" in screen.getvalue()) == bool(screen.getvalue()) == (terminal and progress)


def test_the_note_of_a_source_keeps_no_password(archive):
    archive.files = day_files(DAY)
    day = gps.fetch(DAY, mirrors=archive.url().replace("//", "//made:up@"))
    note = day.nav.with_name(day.nav.name + ".source").read_text()
    assert note == f"{archive.url()}/{day.nav.name}\n"


def test_a_missing_broadcast_file_is_not_blamed_on_the_orbits(archive):
    archive.files = {name: data for name, data in day_files(DAY).items() if "SP3" in name}
    with pytest.raises(
        gps.DataUnavailableError, match=r"no broadcast.*or in the archives"
    ) as error:
        gps.fetch(DAY)
    assert "BRDC00IGS" in str(error.value) and "SP3" not in str(error.value)


@pytest.mark.parametrize(("hours", "accepted"), [(18, True), (18.25, False), (-18, True)])
def test_a_quarter_of_a_file_must_lie_on_the_day(archive, hours, accepted):
    records = [made_up.moved(record, hours * 3600) for record in made_up.day()]
    archive.files = day_files("2022-01-01") | {"igs21906.sp3.Z": None}
    archive.files["igs21906.sp3.gz"] = gzip.compress(made_up.sp3_text(records, shift=hours * 3600))
    if accepted:
        with pytest.warns(gps.OrbitWarning, match="has nothing for"):
            assert gps.fetch("2022-01-01").sp3.name == "igs21906.sp3.gz"
    else:
        with pytest.raises(gps.DataUnavailableError, match="another day"):
            gps.fetch("2022-01-01")


@pytest.mark.parametrize(("product", "hours"), [("ultra", 27), ("rapid", 26), ("final", 96)])
def test_nothing_is_asked_for_before_it_can_exist(archive, monkeypatch, product, hours):
    due = dt.datetime(2023, 1, 5, tzinfo=dt.UTC) + dt.timedelta(hours=hours)
    for now in (due - dt.timedelta(seconds=1), due):
        clock = SimpleNamespace(now=lambda _, now=now: now, combine=dt.datetime.combine)
        monkeypatch.setattr(fetch, "dt", SimpleNamespace(**vars(dt) | {"datetime": clock}))
        with pytest.raises(gps.DataUnavailableError, match="Not yet published") as error:
            gps.fetch(DAY, product=product)
        assert bool(archive.requests) == (now == due) and "comes sooner" not in str(error.value)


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
    ) as error:
        gps.fetch(today)
    assert not archive.requests and "'ultra' comes sooner" in str(error.value)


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
    assert gps.sample("a.sp3").read_bytes() == b"right" and archive.requests["good", "a.sp3"] == 2


def test_a_cached_sample_day_is_not_fetched_again(archive, tmp_path):
    (folder := tmp_path / "cache/v1/samples").mkdir(parents=True)
    for name in ("brdc0010.22n", "igs21906.sp3"):
        (folder / name).touch()  # an empty stand-in
    assert gps.fetch("2022-01-01").sp3 == folder / "igs21906.sp3" and not archive.requests


def test_an_antenna_model_by_its_name(archive):
    archive.files = {"igs20.atx": antex_text([("G01", 2020, 1, 1)], "IGS20_2400").encode()}
    assert gps.read_antex(gps.fetch_antex("IGS20_2270")).model == "IGS20_2400"


def test_a_damaged_antenna_model_is_refused(archive, tmp_path):
    whole = antex_text([("G01", 2020, 1, 1), ("G02", 2020, 1, 1)])
    archive.files = {"igs14.atx": whole[:-200].encode()}
    with pytest.raises(gps.DataUnavailableError, match="no ANTEX file of IGS14_2178"):
        gps.fetch_antex("IGS14_2178")
    assert cached(tmp_path) == []
