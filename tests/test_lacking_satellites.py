"""Files are judged by the satellites in them, and a saved day never gives way to a poorer one."""

import datetime as dt
import gzip
import json
import shutil
from dataclasses import replace

import pytest

import gps_nb as gps
from gps_nb._data.contents import contents, too_few
from tests import made_up, samples, test_command
from tests.test_second_best import antennas, make_old

run = test_command.run
DAY, DATE = "2022-01-01", dt.date(2022, 1, 1)
NAV, GPS_NAV = "BRDC00IGS_R_20220010000_01D_MN.rnx.gz", "brdc0010.22n.gz"
ORBITS, GPS_ORBITS = "COD0MGXFIN_20220010000_01D_05M_ORB.SP3.gz", "igs21906.sp3.gz"
RAPID = "igr21906.sp3.gz"


def fleet(seed, count):
    seeds = [replace(seed, sat=f"{seed.sat[0]}{k:02d}", m0=k / 10) for k in range(1, count + 1)]
    return [record for one in seeds for record in made_up.day(one)]


def nav(records):
    return gzip.compress(made_up.rinex(records))


def sp3(records, step=300):
    return gzip.compress(made_up.sp3_text(records, step))


def with_fillers(data, start, first_epoch):
    """An SP3 file whose lines with this start hold no position from an epoch on."""
    lines, epoch = [], -1
    for line in gzip.decompress(data).splitlines():
        epoch += line.startswith(b"* ")
        filler = line[:4] + b"      0.000000" * 3 + line[46:]
        lines.append(filler if line.startswith(start) and epoch >= first_epoch else line)
    return gzip.compress(b"\n".join(lines))


GPS, GALILEO = fleet(made_up.G21, 2), fleet(made_up.E11, 2)
FILES = {NAV: nav(GPS + GALILEO), ORBITS: sp3(GPS + GALILEO)}
OF_GPS = {GPS_NAV: nav(GPS), GPS_ORBITS: sp3(GPS, 900), RAPID: sp3(GPS, 900)}


@pytest.fixture
def files(archive, monkeypatch):
    """A whole day of a world with two satellites each of GPS and Galileo."""
    monkeypatch.setattr("gps_nb._data.contents._EXPECTED", [("G", 2013, 2), ("E", 2017, 2)])
    archive.files = dict(FILES)
    return archive.files


def span(**options):
    return gps.compare_days(DAY, DAY, **options)


def make_released(made):
    """Takes from a saved day the keys that version 0.1.0 did not write."""
    path, later = made.folder / f"{DAY}.json", ("final", "file_", "note_kinds")
    day = json.loads(path.read_text())
    path.write_text(json.dumps({key: day[key] for key in day if not key.startswith(later)}))
    return path


def empty_cache(tmp_path):
    shutil.rmtree(tmp_path / "cache/v1/products")


def assert_heals(files):
    files |= FILES
    healed = span()
    assert set(healed.summary().index) == {"G", "E"} and not healed.file_notes
    assert gps.fetch(DAY).final


@pytest.mark.parametrize(
    ("records", "lack"),
    [(GPS, "Galileo"), (GALILEO, "GPS"), (GPS[:12] + GALILEO[:12], "most of GPS, Galileo")],
    ids=["no Galileo", "no GPS", "few"],
)
def test_a_mixed_name_does_not_make_a_mixed_file(files, records, lack):
    files[NAV] = nav(records)
    for ask in (gps.fetch_nav, gps.fetch, lambda _: span()):
        with pytest.warns(gps.OrbitWarning, match=f"{NAV} lacks {lack};"):
            ask(DAY)
    assert_heals(files)


def test_a_fuller_file_is_taken_from_another_name_and_never_given_up(files):
    files[NAV], other = nav(GPS[:12]), "BRDM00DLR_S_20220010000_01D_MN.rnx.gz"
    for served in (GPS, GPS[:12]):
        files[other] = nav(served)
        with pytest.warns(gps.OrbitWarning, match=f"{other} lacks Galileo;"):
            gps.fetch_nav(DAY)


def test_what_the_orbits_lack_too_is_only_noted(archive, files):
    archive.files = {NAV: nav(GPS), GPS_ORBITS: OF_GPS[GPS_ORBITS]}
    assert not gps.fetch(DAY).final and "lacks Galileo" in span().file_notes[DATE][0]


@pytest.mark.parametrize(
    ("day", "systems"),
    [("2012-12-31", ""), ("2016-12-31", "GR"), ("2019-07-14", "GRCJ"), ("2024-01-01", "GRECJ")],
)
def test_a_system_is_expected_only_once_it_was_in_service(day, systems):
    assert set(too_few("nav", dt.date.fromisoformat(day), [])) == set(systems)


def test_a_real_mixed_file_lacks_nothing():
    assert not contents("nav", DATE, samples.path(samples.RINEX_3)).scarce


@pytest.mark.parametrize(
    ("start", "first_epoch", "lack"),
    [(b"P", 24, "has nothing for 02:00 to 24:00"), (b"PE", 0, "lacks Galileo")],
)
def test_fillers_are_no_positions(files, start, first_epoch, lack):
    files[ORBITS] = with_fillers(files[ORBITS], start, first_epoch)
    with pytest.warns(gps.OrbitWarning, match=f"{ORBITS} {lack}"):
        assert not gps.fetch(DAY).final
    assert_heals(files)


def test_each_constellation_that_ends_early_is_named():
    whole = sp3(fleet(made_up.G21, 20) + fleet(made_up.E11, 20), step=3600)
    cut = with_fillers(with_fillers(whole, (b"PG0", b"PG1"), 12), b"PE", 6)
    assert contents("final", DATE, whole).gaps == ""
    assert contents("final", DATE, cut).gaps == (
        "too few GPS positions for 12:00 to 24:00, too few Galileo positions for 06:00 to 24:00"
    )


@pytest.mark.parametrize(("other", "lack"), [(GPS_ORBITS, "no orbits of Gal"), (RAPID, "rapid")])
def test_a_span_warns_of_a_fault_on_the_orbits(archive, files, other, lack):
    files[other], archive.moods = OF_GPS[other], {ORBITS: "503"}
    with pytest.warns(gps.OrbitWarning, match=f"{lack}.*HTTP 503"):
        span()
    del files[ORBITS]
    archive.moods = {}
    assert span().file_notes  # their mere absence does not warn


def test_a_span_warns_of_a_fault_on_the_antenna_model(archive, files):
    text = gzip.decompress(files[ORBITS]).replace(b"\n/* ", b"\n/* PCV:IGS20_2240\n/* ", 1)
    files |= {ORBITS: gzip.compress(text), "igs20.atx": antennas("IGS20_2300")}
    archive.moods = {"igs20_2240.atx": "503"}
    with pytest.warns(gps.OrbitWarning, match="stands in for IGS20_2240.*503"):
        span(antex="auto", satellites="G01")


def test_a_released_day_of_gps_orbits_serves_until_there_are_mixed_ones(archive, files, tmp_path):
    archive.files = {NAV: FILES[NAV], GPS_ORBITS: OF_GPS[GPS_ORBITS]}
    path = make_released(first := span())
    before, archive.files = path.read_bytes(), {}
    empty_cache(tmp_path)
    again = span()
    assert again.summary().equals(first.summary()) and path.read_bytes() == before
    assert "may have lacked systems" in again.file_notes[DATE][0]
    assert_heals(archive.files)


@pytest.mark.parametrize("mixed", [True, False])
@pytest.mark.parametrize(("option", "value"), [("max_age", 10_800), ("message", "LNAV")])
def test_a_day_of_an_old_meaning_says_so(archive, files, tmp_path, mixed, option, value):
    served = FILES if mixed else {NAV: FILES[NAV], GPS_ORBITS: OF_GPS[GPS_ORBITS]}
    archive.files = served
    make_released(span(**{option: value}))
    empty_cache(tmp_path)
    archive.files = {}
    if mixed:
        with pytest.warns(gps.OrbitWarning, match=f"version 0.1.0.*{option}"):
            span(**{option: value})
    else:
        assert option in span(**{option: value}).file_notes[DATE][0]
    archive.files = served
    assert "0.1.0" not in str(span(**{option: value}).file_notes)


@pytest.mark.parametrize(
    "poorer",
    [{GPS_NAV: nav(GPS[:12])}, {NAV: nav(GPS[:2] + GALILEO[:2])}, {NAV: nav(GALILEO)}],
    ids=["fallback", "two hours", "no GPS"],
)
def test_a_saved_day_is_not_replaced_by_a_poorer_one(archive, files, tmp_path, poorer):
    archive.files = {NAV: FILES[NAV], RAPID: OF_GPS[RAPID]}
    path = span().folder / f"{DAY}.json"
    before = path.read_bytes()
    empty_cache(tmp_path)
    for orbits in (RAPID, GPS_ORBITS):
        archive.files = poorer | {orbits: OF_GPS[orbits]}
        assert span().summary().loc["G", "n"] == 192 and path.read_bytes() == before
    empty_cache(tmp_path)
    assert_heals(archive.files)


@pytest.mark.parametrize("dates", [[DAY], [DAY, DAY]])
def test_orbits_without_the_selected_system_are_named(run, archive, files, dates):
    archive.files = {NAV: FILES[NAV], GPS_ORBITS: OF_GPS[GPS_ORBITS]}
    status, _, err = run("compare", *dates, "-s", "E", "--jobs", "1")
    assert status == 1 and f"{GPS_ORBITS} lack Galileo; try --product rapid" in err


@pytest.mark.parametrize("password", ["[Zq9]", "Zq9]", "{Zq9}", "Zq9\u2100"])
def test_any_password_is_sent_and_never_shown(archive, password):
    with pytest.raises(gps.DataUnavailableError, match="HTTP 404") as error:
        gps.fetch_nav(DAY, mirrors=archive.url().replace("//", f"//al:{password}@"))
    assert "Zq9" not in str(error.value) and None not in archive.logins


def test_an_unknown_field_of_a_mirror_is_the_reason(archive, files):
    unknown = archive.url("{year}")
    with pytest.raises(gps.DataUnavailableError, match=r"\{year\}.*can only be \{yyyy\}"):
        gps.fetch_nav(DAY, mirrors=unknown)
    assert not archive.requests and gps.fetch_nav(DAY, mirrors=[unknown, archive.url()])


def test_an_antenna_file_cut_between_antennas_does_not_renew_the_whole(archive):
    whole = made_up.antex_text([(f"G0{k}", 2020, 1, 1) for k in (1, 2, 3)], "IGS20_2300").encode()
    archive.files = {"igs20.atx": whole}
    make_old(gps.fetch_antex("IGS20"), days=9)
    archive.files = {"igs20.atx": antennas("IGS20_2300")}
    with pytest.warns(gps.OrbitWarning, match="much smaller"):
        assert gps.fetch_antex("IGS20").read_bytes() == whole


def test_a_figure_that_needs_tex_is_refused_in_a_line(run, monkeypatch):
    monkeypatch.setenv("PATH", "")
    status, _, err = run("example", "--plot", "figure.pgf")
    assert status == 1 and "figure.pgf cannot be drawn" in err and "Traceback" not in err
