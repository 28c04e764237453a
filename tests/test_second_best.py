"""Nothing second-best stays in the cache as final, and the result says what it lacks."""

import datetime as dt
import gzip
import os
import time
from dataclasses import replace
from types import SimpleNamespace
from unittest import mock

import pytest

import gps_nb as gps
from gps_nb._data import fetch
from gps_nb._data.archives import candidates
from gps_nb._data.contents import contents
from tests import made_up, samples

DAY, DATE = "2022-01-01", dt.date(2022, 1, 1)
MIXED, GPS_ONLY = "BRDC00IGS_R_20220010000_01D_MN.rnx.gz", "brdc0010.22n.gz"
MIXED_ORBITS, GPS_ORBITS = "COD0MGXFIN_20220010000_01D_05M_ORB.SP3.gz", "igs21906.sp3.gz"
GPS = made_up.day()
QZSS = [replace(record, sat="J02", sqrt_a=6493.0) for record in GPS]


def nav(records, version=3):
    return gzip.compress(made_up.rinex(records, version))


def glonass_at(t, sat="R01"):
    return replace(made_up.R01, sat=sat, toe=t, toc=t)


FILES = {
    MIXED: nav(GPS + QZSS),
    GPS_ONLY: nav(GPS),
    MIXED_ORBITS: gzip.compress(made_up.sp3_text(step=3600)),  # the name makes it mixed
    GPS_ORBITS: gzip.compress(made_up.sp3_text(step=3600)),
}
TWO_HOURS = nav(GPS[:2] + QZSS[:2])


@pytest.fixture
def cache(archive, tmp_path):
    """The folder of downloads, with an archive that has every file of the day."""
    archive.files = dict(FILES)
    (folder := tmp_path / "cache/v1/products").mkdir(parents=True)
    return folder


def assert_heals(archive):
    archive.files, archive.moods = dict(FILES), {}
    day = gps.fetch(DAY)
    assert (day.notes, day.final) == ((), True)
    assert (day.nav.read_bytes(), day.sp3.name) == (FILES[MIXED], MIXED_ORBITS)
    archive.requests.clear()
    assert gps.fetch(DAY).final and not archive.requests


def make_old(path, days):
    os.utime(path, (time.time() - days * 86_400,) * 2)


@pytest.mark.parametrize(
    ("mood", "cause"),
    [("503", "HTTP 503"), ("403", "login"), ("login", "web page"), ("cut", "broke off"),
     ("empty", "no archive has one")],
)  # fmt: skip
def test_a_fallback_of_one_system_is_named_and_replaced(archive, cache, mood, cause):
    archive.moods = {MIXED: mood}
    for _ in range(2):
        with pytest.warns(gps.OrbitWarning, match=f"holds GPS only.*{cause}") as caught:
            day = gps.fetch(DAY)
        assert (day.nav.name, day.final) == (GPS_ONLY, False)
        assert day.notes == tuple(str(warning.message) for warning in caught)
    assert archive.requests["good", GPS_ONLY] == 1
    assert_heals(archive)


def test_orbits_of_one_system_after_a_fault(archive, cache):
    archive.moods = {MIXED_ORBITS: "503"}
    with pytest.warns(gps.OrbitWarning, match="has no orbits of QZSS.*HTTP 503"):
        assert not gps.fetch(DAY).final
    assert_heals(archive)


def test_mixed_orbits_that_nobody_has_are_asked_for_monthly(archive, cache):
    del archive.files[MIXED_ORBITS]
    day = gps.fetch(DAY)
    assert day.final and "has no orbits of QZSS" in day.notes[0]
    archive.requests.clear()
    assert gps.fetch(DAY).notes == day.notes and not archive.requests
    gps.fetch(DAY, mirrors=archive.url("empty"))
    assert archive.requests["empty", MIXED_ORBITS] == 1  # another address has not denied them yet
    make_old(cache / f"{GPS_ORBITS}.source", days=31)
    assert_heals(archive)


def test_mixed_orbits_that_are_still_due_are_asked_for_each_time(archive, cache, monkeypatch):
    clock = SimpleNamespace(now=lambda zone: dt.datetime(2022, 1, 10, tzinfo=zone))
    monkeypatch.setattr(fetch, "dt", SimpleNamespace(**vars(dt) | {"datetime": clock}))
    del archive.files[MIXED_ORBITS]
    assert not gps.fetch(DAY).final
    assert_heals(archive)


def test_rapid_orbits_warn_only_after_a_fault(archive, cache):
    archive.files = {MIXED: FILES[GPS_ONLY], "igr21906.sp3.gz": FILES[GPS_ORBITS]}
    day = gps.fetch(DAY)
    assert not day.final and "rapid" in day.notes[0]
    asked_for = gps.fetch(DAY, product="rapid")
    assert asked_for.final and not asked_for.notes
    archive.moods = {GPS_ORBITS: "503"}
    with pytest.warns(gps.OrbitWarning, match="rapid ones.*HTTP 503"):
        gps.fetch(DAY)
    archive.files, archive.moods = FILES, {}
    assert gps.fetch(DAY).product == "final"


def test_a_part_of_a_day_serves_until_there_is_more(archive, cache):
    del archive.files[GPS_ONLY]
    for served, kept in [(2, "04:00"), (6, "12:00"), (2, "12:00")]:
        archive.files[MIXED] = nav(GPS[:served])
        with pytest.warns(gps.OrbitWarning, match=f"has nothing for {kept} to 24:00"):
            assert not gps.fetch(DAY).final
    assert_heals(archive)


def test_a_whole_day_is_better_than_a_part(archive, cache):
    archive.files[MIXED] = TWO_HOURS
    with pytest.warns(gps.OrbitWarning, match="holds GPS only.*only part of the day"):
        assert gps.fetch_nav(DAY).name == GPS_ONLY
    archive.files["BRDM00DLR_S_20220010000_01D_MN.rnx.gz"] = FILES[MIXED]
    assert gps.fetch_nav(DAY).name.startswith("BRDM00DLR")


def test_a_constellation_that_ends_early_is_seen():
    glonass = [
        glonass_at(made_up.after(minutes * 60), f"R{number:02d}")
        for number in range(1, 21)
        for minutes in range(-705, 0, 60)
    ]
    assert contents("nav", DATE, nav(GPS + glonass)).gaps == "no GLONASS records for 11:45 to 24:00"
    assert contents("nav", DATE, nav(GPS + glonass[:12])).gaps == ""  # one satellite may rest


@pytest.mark.parametrize(
    ("name", "data", "lack"),
    [
        (GPS_ONLY, FILES[GPS_ONLY], "holds GPS only"),
        (MIXED, TWO_HOURS, "nothing for 04:00 to 24:00"),
        (MIXED, nav(GPS[:3] + GPS[8:]), "nothing for 06:00 to 14:00"),
        (MIXED, b"", "is spoilt"),
    ],
    ids=["fallback", "two hours", "hole", "emptied"],
)
def test_a_spoilt_cache_opens_offline_and_heals(archive, cache, monkeypatch, name, data, lack):
    (cache / name).write_bytes(data)
    (cache / GPS_ORBITS).write_bytes(FILES[GPS_ORBITS])
    with monkeypatch.context() as patch, pytest.warns(gps.OrbitWarning, match=f"{lack}.*OFFLINE"):
        patch.setenv("GPS_NB_OFFLINE", "1")
        day = gps.fetch(DAY)
    assert (day.nav, day.final) == (cache / name, False) and not archive.requests
    monkeypatch.setenv("GPS_NB_DATA", str(cache.parent))  # that does not make it the user's own
    assert_heals(archive)


@pytest.mark.parametrize("folder", ["own", "cache/v1/products"])
def test_a_file_is_read_again_only_if_its_bytes_have_changed(cache, tmp_path, monkeypatch, folder):
    monkeypatch.setenv("GPS_NB_OFFLINE", "1")
    monkeypatch.setenv("GPS_NB_DATA", str(tmp_path / "own"))
    (tmp_path / "own").mkdir()
    path, whole = tmp_path / folder / MIXED, made_up.rinex(GPS)
    path.write_bytes(whole)
    gps.fetch_nav(DAY)
    with mock.patch("gps_nb._data.contents.read_nav", side_effect=AssertionError):
        assert gps.fetch_nav(DAY) == path
    before = path.stat()
    path.write_bytes(made_up.rinex(GPS[:2]).ljust(len(whole), b"\n"))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    with pytest.warns(gps.OrbitWarning, match="nothing for 04:00 to 24:00"):
        gps.fetch_nav(DAY)
    assert list(path.parent.iterdir()) == [path]


def test_a_cache_that_cannot_be_written_still_serves(archive, cache, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    (cache / GPS_ONLY).write_bytes(FILES[GPS_ONLY])
    monkeypatch.setattr("gps_nb._data.downloads.write_whole", refuse)
    with pytest.warns(gps.OrbitWarning, match="Permission denied"):
        assert gps.fetch_nav(DAY) == cache / GPS_ONLY


def test_the_users_own_files_are_noted_and_never_replaced(archive, cache, tmp_path, monkeypatch):
    (own := tmp_path / "own").mkdir()
    monkeypatch.setenv("GPS_NB_DATA", str(own))
    for name in (GPS_ONLY, GPS_ORBITS):
        (own / name).write_bytes(FILES[name])
    day = gps.fetch(DAY)
    assert day.final and "holds GPS only" in day.notes[0]
    (own / MIXED).write_bytes(TWO_HOURS)
    with pytest.warns(gps.OrbitWarning, match="nothing for 04:00 to 24:00.*GPS_NB_DATA"):
        assert gps.fetch_nav(DAY).read_bytes() == TWO_HOURS
    assert not archive.requests


def test_before_there_were_mixed_files_gps_alone_is_final(archive):
    shift = (dt.date(2009, 4, 1) - DATE).total_seconds()
    records = made_up.day(made_up.moved(replace(made_up.G21, idot=0), shift))
    orbits = gzip.compress(made_up.sp3_text(records, shift=shift))
    archive.files = {"brdc0910.09n.gz": nav(records), "igs15253.sp3.gz": orbits}
    day = gps.fetch("2009-04-01")
    archive.requests.clear()
    assert (day.final, day.notes) == (True, ()) and gps.fetch("2009-04-01") and not archive.requests


@pytest.mark.parametrize("message", ["CNAV", "b-cnav1", "L1NV", {"G": "CNV2", "E": "INAV"}])
def test_a_modern_message_needs_the_rinex_4_file(archive, cache, message):
    assert gps.fetch_nav(DAY).name == MIXED
    assert not any("SP3" in name.upper() for _, name in archive.requests)
    with pytest.raises(gps.DataUnavailableError, match="BRD400DLR"):
        gps.fetch_nav(DAY, message=message)
    archive.files["BRD400DLR_S_20220010000_01D_MN.rnx.gz"] = nav(GPS, version=4)
    assert gps.fetch(DAY, message=message).nav.name.startswith("BRD400DLR")
    assert gps.fetch_nav(DAY, message="LNAV").name == MIXED


def test_old_glonass_has_files_of_its_own(archive):
    day = dt.date(2009, 4, 1)
    times = [gps.time.to_gps(f"{day} {hour:02d}:15") for hour in range(24)]
    archive.files = {"brdc0910.09g.gz": nav([glonass_at(t) for t in times])}
    assert gps.fetch_nav(day, message="FDMA").name == "brdc0910.09g.gz"
    with pytest.raises(gps.DataUnavailableError):
        gps.fetch_nav(day)
    orbits = [file.name for file in candidates("final", day, ["public"], "FDMA")]
    assert "esa15253.sp3.Z" in orbits and "igs15253.sp3.Z" not in orbits


@pytest.mark.parametrize(
    ("product", "name"),
    [("nav", samples.RINEX_2), ("nav", samples.RINEX_3), ("final", samples.IGS)],
)
def test_real_days_are_whole(product, name):
    assert contents(product, DATE, samples.path(name)).minutes_lacking == 0


def antennas(model):
    return made_up.antex_text([("G01", 2020, 1, 1)], model).encode()


@pytest.mark.parametrize(
    ("days", "asked", "given"),
    [(6, "IGS20_2270", "IGS20_2300"), (8, "IGS20_2270", "IGS20_2400"), (8, "IGS20", "IGS20_2400"),
     (0, "IGS20_2301", "IGS20_2400")],
)  # fmt: skip
def test_the_rolling_antenna_file_is_renewed(archive, cache, days, asked, given):
    (cache / "igs20.atx").write_bytes(antennas("IGS20_2300"))
    make_old(cache / "igs20.atx", days)
    archive.files = {"igs20.atx": antennas("IGS20_2400")}
    for _ in range(2):
        assert gps.read_antex(gps.fetch_antex(asked)).model == given
    assert archive.requests["good", "igs20.atx"] == (given == "IGS20_2400")


@pytest.mark.parametrize(("mood", "cause"), [("503", "503"), ("login", "page"), ("good", "older")])
def test_an_old_antenna_file_stays_if_there_is_no_better(archive, cache, mood, cause):
    (cache / "igs20.atx").write_bytes(antennas("IGS20_2300"))
    make_old(cache / "igs20.atx", days=400)
    archive.files, archive.moods = {"igs20.atx": antennas("IGS20_2200")}, {"igs20.atx": mood}
    with pytest.warns(gps.OrbitWarning, match=f"not be renewed.*{cause}.*400 days ago"):
        assert gps.fetch_antex("IGS20_2270").read_bytes() == antennas("IGS20_2300")


def test_offline_an_antenna_file_warns_if_it_is_behind_the_orbits(archive, cache, monkeypatch):
    monkeypatch.setenv("GPS_NB_OFFLINE", "1")
    (cache / "igs20.atx").write_bytes(antennas("IGS20_2300"))
    make_old(cache / "igs20.atx", days=400)
    gps.fetch_antex("IGS20_2300")
    with pytest.warns(gps.OrbitWarning, match="OFFLINE"):
        gps.fetch_antex("IGS20_2301")


def test_a_release_that_a_fault_kept_away_comes_later(archive):
    release = "igs20_2270.atx.gz"
    archive.files = {"igs20.atx": antennas("IGS20_2400"), release: antennas("IGS20_2270")}
    archive.moods = {release: "503"}
    with pytest.warns(gps.OrbitWarning, match="stands in for IGS20_2270.*503"):
        assert gps.fetch_antex("IGS20_2270").name == "igs20.atx"
    archive.moods = {}
    assert gps.fetch_antex("IGS20_2270").name == release


def test_an_antex_of_another_family_is_not_kept(archive, tmp_path):
    archive.files["igs20.atx"] = antennas("IGS14_2178")
    with pytest.raises(gps.DataUnavailableError, match="IGS14_2178, which is another model"):
        gps.fetch_antex("IGS20", progress=False)
    assert not list(tmp_path.rglob("*.atx"))
