"""A saved day is final only if its files were, and is summed only with days made like it."""

import gzip
import inspect
import json
import warnings

import pytest

import gps_nb as gps
from gps_nb._analysis import many_days
from tests import made_up
from tests.archive import day_files

DATE = "2023-01-05"
MIXED, ORBITS = day_files(DATE)
GPS_ALONE = "brdc0050.23n.gz"


@pytest.fixture
def files(archive):
    archive.files = day_files(DATE)
    return archive.files


def run(**options):
    """A span of one day, the day as it is saved, and the warnings."""
    with warnings.catch_warnings(record=True, action="always", category=gps.OrbitWarning) as told:
        span = gps.compare_days(DATE, DATE, **options)
    saved = json.loads((span.folder / f"{DATE}.json").read_text())
    return span, saved, " ".join(str(warning.message) for warning in told)


def as_released(span, saved):
    """Leaves the day without the keys that version 0.1.0 did not write."""
    later = {"final", "file_notes", "file_warnings", "file_lacks", "note_kinds"}
    old = {key: value for key, value in saved.items() if key not in later}
    (span.folder / f"{DATE}.json").write_text(json.dumps(old))


def first_hours(data):
    records = [r for r in made_up.read_nav(data) if r.toe < gps.time.to_gps(f"{DATE} 08:00")]
    return gzip.compress(made_up.rinex(records))


@pytest.mark.parametrize("released", [False, True])
@pytest.mark.parametrize("lack", ["holds GPS only", "has nothing for 08:00 to 24:00"])
def test_a_day_of_second_best_files_says_so_and_is_redone(files, lack, released):
    whole = files.pop(MIXED)
    files |= {GPS_ALONE: whole} if "GPS" in lack else {MIXED: first_hours(whole)}
    span, saved, warned = run()
    assert f"the navigation file {lack}" in span.notes and lack in warned and not saved["final"]
    assert lack in span.file_notes[min(span.products)][0]
    if released:
        as_released(span, saved)
    files[MIXED] = whole
    span, saved, warned = run()
    assert MIXED in saved["inputs"] and span.summary().loc["G", "n"] == 288
    assert not warned and len(span.notes) == 2


def test_a_day_without_the_key_of_its_lacks_says_the_same(files, tmp_path):
    files[GPS_ALONE] = files.pop(MIXED)
    span, saved, warned = run()
    del saved["file_lacks"]
    (span.folder / f"{DATE}.json").write_text(json.dumps(saved))
    next(tmp_path.rglob(GPS_ALONE)).unlink()
    files.clear()
    again, kept, warned_again = run()
    assert (again.notes, again.file_notes) == (span.notes, span.file_notes)
    assert (kept, warned_again) == (saved, warned)


def test_a_day_is_not_computed_again_from_the_same_files(files, monkeypatch):
    files[GPS_ALONE] = files.pop(MIXED)
    first, _, _ = run()
    monkeypatch.delattr(many_days, "measure")
    assert run()[0].summary().equals(first.summary())


def test_final_orbits_do_not_give_way_to_rapid_ones(archive, files, tmp_path):
    files[GPS_ALONE] = files.pop(MIXED)
    _, saved, _ = run()
    next(tmp_path.rglob(ORBITS)).unlink()
    archive.files = day_files(DATE, rapid=True)
    assert run()[1] == saved


def test_a_day_is_redone_when_its_antenna_model_appears(files):
    text = gzip.decompress(files[ORBITS]).replace(b"\n/* ", b"\n/* PCV:IGS20_2240\n/* ", 1)
    files[ORBITS] = gzip.compress(text)
    for name, model in [("igs20.atx", "IGS20_2300"), ("igs20_2240.atx", "IGS20_2240")]:
        antennas = [(f"G0{k}", 2020, 1500, 1500) for k in (1, 2, 3)]
        files[name] = made_up.antex_text(antennas, model).encode()
        span, saved, _ = run(antex="auto")
        assert name in saved["inputs"] and model in " ".join(span.notes)


def test_a_released_day_with_a_message_is_redone_and_one_without_is_not(files):
    for options, redone in [({}, False), ({"message": "LNAV"}, True)]:
        span, saved, _ = run(**options)
        as_released(span, saved)
        assert ("final" in run(**options)[1]) == redone


def test_a_selection_changes_no_satellites_figures(files):
    everyone, some = run()[0], run(satellites=["g2", 3])[0]
    expected = everyone.summary("satellite").loc[["G02", "G03"]].to_numpy()
    assert some.summary("satellite").to_numpy() == pytest.approx(expected, abs=1e-9, nan_ok=True)
    assert run(satellites="G")[0].summary().equals(everyone.summary())
    assert run(satellites=["G03", "G02"])[0].folder == some.folder != everyone.folder


@pytest.mark.parametrize("options", [{"satellites": "G02"}, {"message": {"G": "LNAV"}}])
def test_days_of_other_options_are_neither_used_nor_replaced(files, tmp_path, options):
    _, saved, _ = run(folder=tmp_path, **options)
    with pytest.raises(gps.FormatError, match="other settings"):
        run(folder=tmp_path)
    assert run(folder=tmp_path, **options)[1] == saved


def test_a_message_by_system_is_recorded_however_it_is_written(files):
    _, saved, _ = run(message={"gps": "lnav", "E": "I/NAV"})
    assert saved["settings"]["choice"]["message"] == {"E": "INAV", "G": "LNAV"}
    assert run(message="E:INAV,G:LNAV")[1] == saved


def test_without_files_for_a_message_the_other_systems_are_still_compared(files):
    span, saved, warned = run(message={"J": "CNAV"})
    assert span.summary().loc["G", "n"] == 288 and not saved["final"] and "BRD400DLR" in warned


def test_a_spoilt_day_in_the_cache_is_made_again(files):
    span, saved, _ = run()
    (span.folder / f"{DATE}.json").write_bytes(bytes(100))
    assert run()[1] == saved


def test_the_help_is_short_and_a_typing_error_is_named():
    signature = str(inspect.signature(gps.compare_days))
    assert "numpy" not in signature and "**" not in signature
    with pytest.raises(TypeError, match=r"compare_days.*'maxage'"):
        gps.compare_days(DATE, DATE, maxage=60)
