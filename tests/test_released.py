"""The promise to the users of each release: its names still work, and its files still open.

The release itself wrote each folder `tests/released/v*`; `tests/released/make.py` says how.
"""

import json
import shutil
import warnings
from pathlib import Path

import pytest

import gps_nb as gps
from tests.archive import day_files
from tests.released import interface, stored

RELEASES = sorted(Path(__file__).parent.glob("released/v*"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def expected(request, tmp_path, monkeypatch):
    """What a release said. The test runs offline, in a copy of the files that it left."""
    shutil.copytree(request.param, tmp_path / "user")
    monkeypatch.chdir(tmp_path / "user")
    monkeypatch.setenv("GPS_NB_CACHE", "cache")
    monkeypatch.delenv("GPS_NB_DATA", raising=False)
    return json.loads(Path("expected.json").read_text(encoding="utf-8"))


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def assert_same_run(seen, released, tolerance):
    for key in ("folder", "products", "missing", "notes", "warnings"):
        assert seen[key] == released[key], key
    for by, rows in released["tables"].items():
        for ours, theirs in zip(seen["tables"][by], rows, strict=True):
            assert {name: ours[name] for name in theirs} == pytest.approx(theirs, abs=tolerance)


def test_the_first_release_is_there():
    assert RELEASES[0].name == "v0.1.0"


def test_no_name_signature_column_or_flag_is_lost_or_changed(expected, tmp_path):
    released = interface.from_text(Path("interface.txt").read_text(encoding="utf-8"))
    assert interface.broken_promises(released, interface.describe(tmp_path)) == []


@pytest.mark.parametrize(
    ("key", "released", "compatible", "incompatible"),
    [
        (
            "signature f",
            "(a, b=1, *, c=2)",
            ["(a, b=1, d=0, *, c=2, e=3)", "(a=0, b=1, c=2, **more)"],
            ["(x, b=1, *, c=2)", "(a, b=2, *, c=2)", "(a, b, *, c=2)", "(a, *, b=1, c=2)",
             "(a, d=0, b=1, *, c=2)", "(a, /, b=1, *, c=2)", "(a, b=1)", "(a, b=1, *, c=2, d)"],
        ),
        ("signature f", "(*a, **b)", ["(*c, d=1, **e)"], ["(*a)", "(**b)", "(c=1, *a, **b)"]),
        ("names m", "a, b", ["b, c, a"], ["a, c"]),
        ("columns t", "a, b", ["a, c, b, d"], ["b, a", "a"]),
        ("value v", "a, b", [], ["a, b, c"]),
        ("option gps-nb c --x", "default=1", ["default=1 same=-x"], ["default=2", "required"]),
    ],
)  # fmt: skip
def test_what_counts_as_a_broken_promise(key, released, compatible, incompatible):
    for detail in [released, *compatible, *incompatible]:
        broken = interface.broken_promises({key: released}, {key: detail, "names new": "a"})
        assert len(broken) == (detail in incompatible), detail
    assert interface.broken_promises({key: released}, {}) == [f"{key} is lost"]


def test_only_a_new_command_may_have_a_new_required_flag():
    released = {"option gps-nb old --x": "required"}
    present = released | {"option gps-nb old --y": "required", "option gps-nb new --y": "required"}
    broken = interface.broken_promises(released, present)
    assert broken == ["option gps-nb old --y is new and required"]


@pytest.mark.parametrize("name", stored.RUNS)
def test_saved_days_open_without_being_computed_again(expected, name):
    shutil.rmtree("cache/v1/products")  # so that no day can be computed
    before = contents()
    assert_same_run(stored.run(name), expected["runs"][name], 2e-10)  # it has ten decimals
    assert contents() == before


def test_a_day_whose_age_limit_changed_the_choice_is_corrected(expected):
    """The first release went back to an older record where the last one sent was beyond max_age."""
    released = expected["runs"]["every option"]
    shutil.rmtree(released["folder"])
    seen = stored.run("every option")
    assert (seen["folder"], seen["products"]) == (released["folder"], released["products"])
    # A record is sent 2 h before its t_oe and the next 2 h later, so half its time is within 1 h.
    assert 2 * seen["tables"]["system"][0]["n"] == released["tables"]["system"][0]["n"]


@pytest.mark.parametrize("name", [name for name in stored.RUNS if name != "every option"])
def test_cached_downloads_give_the_same_days_again(expected, name):
    shutil.rmtree(expected["runs"][name]["folder"])
    # The fast kernel is good to 0.01 mm, in each of the two versions.
    assert_same_run(stored.run(name), expected["runs"][name], 2e-5)


def test_fetch_finds_the_cached_downloads(expected):
    before, products = contents(), Path("cache/v1/products")
    for date, product, nav, sp3 in [
        (stored.OLD, "final", "20223290000", "igs22375.sp3.Z"),
        (stored.FINAL, "final", "20223320000", "IGS0OPSFIN_20223320000_01D_15M_ORB.SP3.gz"),
        (stored.RAPID, "rapid", "20223330000", "IGS0OPSRAP_20223330000_01D_15M_ORB.SP3.gz"),
    ]:
        day = gps.fetch(date)
        assert (str(day.date), day.product, day.sp3) == (date, product, products / sp3)
        assert day.nav == products / f"BRDC00IGS_R_{nav}_01D_MN.rnx.gz"
    assert gps.fetch_antex(stored.MODEL) == products / "igs14_2178.atx"
    assert contents() == before


def test_a_saved_rapid_day_gives_way_to_final_orbits(archive, expected):
    archive.files |= day_files(stored.RAPID)
    seen = stored.run("final and rapid")
    assert seen["products"] == {stored.FINAL: "final", stored.RAPID: "final"}
    saved = Path(seen["folder"], f"{stored.RAPID}.json").read_text(encoding="utf-8")
    assert json.loads(saved)["product"] == "final"


@pytest.mark.parametrize("name", stored.WRITTEN)
def test_written_files_give_the_same_answers(expected, name):
    orbits, released = stored.read(Path(name)), expected["written"][name]
    with (
        warnings.catch_warnings()
    ):  # some of the made-up records have a t_oc that is not their t_oe
        warnings.filterwarnings("ignore", "the answer is in doubt", gps.OrbitWarning)
        seen = stored.answers(orbits)
    assert list(seen) == list(released)
    for sat, (*position, clock) in released.items():
        assert seen[sat][:3] == pytest.approx(position, abs=2e-5, rel=0), sat  # as above
        assert seen[sat][3] == pytest.approx(clock, abs=1e-9, rel=0), sat  # µs: rounding


@pytest.mark.parametrize("name", stored.WRITTEN)
def test_written_files_are_written_alike(expected, name):
    def lines(path):
        text = Path(path).read_text(encoding="utf-8")
        return [line for line in text.splitlines() if "RUN BY / DATE" not in line]

    orbits = stored.read(Path(name))
    (gps.write_sp3 if name.endswith(".sp3") else gps.write_nav)(orbits, "again")
    assert lines("again") == lines(name)
