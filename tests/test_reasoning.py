"""`diagnose` on mistakes that are in no list, made in a program written apart from the library."""

import math
import subprocess
import sys
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

import gps_nb as gps
from gps_nb._analysis.diagnose import mistake_costs
from tests.learner import program
from tests.made_up import G21, R01, after, moved
from tests.test_diagnose import GEO, RECORDS

T = "2022-01-01 12:30"
OURS = G21.explain(T).values


def working(*changes, record=G21, tk=1800.0):
    week, toe = gps.time.to_week(record.toe)
    fields = {name: getattr(record, name) for name in gps.steps.PARAMETERS}
    return program(*changes)["working"](fields | {"week": week, "toe": toe}, week, toe + tk)


def position(values):
    return np.round([values[name] for name in "XYZ"], 3)


def diagnosed(*changes, record=G21, tk=1800.0):
    mine = position(working(*changes, record=record, tk=tk))
    found = gps.diagnose(record, record.sat, after(tk, record.toe), mine)
    assert max(map(len, str(found).splitlines())) <= 80 and 0 < len(found.suspects) <= 5
    return found


ATAN2 = "atan2(sqrt(1 - e**2) * sin(E), cos(E) - e)"
GENERATED = [  # the step, the right text, the wrong one, and words of the cause
    (1, "a**3) + delta_n", "a**3 + delta_n)", "n = sqrt(mu/a**3 + delta_n)"),
    (1, "3.986005e14", "3.968005e14", "3.968005e+14"),
    (2, "n * tk", "n * tk / 60", "minutes"),
    (3, "M + e * sin(E)", "M + e * cos(E)", "E = M + e*cos(E)"),
    (3, "M + e * sin(E)", "E - (E + e * sin(E) - M) / (1 + e * cos(E))", "flipped sign"),
    (4, ATAN2, "2 * atan((1 + e) / (1 - e) * tan(E / 2))", "missing sqrt"),
    (4, ATAN2, "atan2(cos(E) - e, sqrt(1 - e**2) * sin(E))", "spreadsheet"),
    (5, 'f, record["omega"]', 'f, record["omega0"]', "Phi = f + omega0"),
    (6, "cos(2 * Phi), sin(2 * Phi)", "2 * cos(Phi), 2 * sin(Phi)", "the 2 outside"),
    (6, 'record["crs"]', 'record["crc"]', "crc in the place of crs"),
    (7, '"e"] * cos(E)', '"e"] * cos(Phi)', "Phi in the place of E"),
    (7, 'record["i0"] + di + record["idot"]', '(record["i0"] + di + record["idot"])', "bracket"),
    (8, "r * cos(u), r", "r * cos(radians(u)), r", "degrees"),
    (9, "(t - toe) - RATE", "t - RATE", "L = "),
    (9, "7.2921151467e-5", "2 * pi / 86400", "24 hours"),
    (10, "Z = y * sin(i)", "Z = x * sin(i)", "It should be: Z = y*sin(i)"),
    (10, "return X, Y, Z", "return Y, X, Z", "wrong order"),
]


@pytest.mark.parametrize(("step", "right", "wrong", "words"), GENERATED)
def test_a_generated_cause(step, right, wrong, words):
    found = diagnosed(right, wrong, record=moved(G21, -7200 * step), tk=400.0 * step - 2500)
    assert step in found.steps and step in found.suspects and words in found.cause


@pytest.mark.parametrize(
    ("changes", "words", "suspects"),
    [
        ({"cus": G21.e}, "cus was read from the place of e", (6,)),
        ({"crs": G21.crs / 100}, "crs was", (6,)),
        ({"e": 0.0244731725712}, "e was mistyped", (3, 4, 7)),
        ({"e": 0.0171717171}, "e = 0.0171717", (3, 4, 7)),
    ],
)
def test_a_misread_field(changes, words, suspects):
    found = gps.diagnose(G21, 21, T, replace(G21, screen=False, **changes).position(T).round(3))
    assert words in found.cause and found.suspects == suspects


def test_a_calculator_in_degrees():
    mode = """from math import *
sin, cos = lambda x: math.sin(radians(x)), lambda x: math.cos(radians(x))
atan2 = lambda y, x: degrees(math.atan2(y, x))"""
    assert "calculator" in diagnosed("from math import *", mode).cause


def test_one_mistake_that_two_steps_could_hold():
    found = diagnosed("plane_position(r, u)\n", "plane_position(r, Phi)\n")
    assert {7, 8} <= set(found.steps) <= set(found.suspects) and "same numbers" in found.cause


def test_two_mistakes_together():
    found = diagnosed("f + omega", "f - omega", "Z = y * sin(i)", "Z = y * cos(i)")
    assert found.steps == found.suspects == (5, 10) and "Two mistakes" in found.cause
    found = diagnosed("+ seconds -", "+ seconds - 18 -", "+ dr\n", "- dr\n")
    assert found.mistakes[0] == "UTC for GPS time" and 7 in found.suspects


def test_two_mistakes_that_have_one_name():
    found = diagnosed('seconds - record["toe"]', 'seconds + record["toe"]', "m0 + n", "m0 - n")
    assert found.mistakes == ("flipped sign in step 2",) * 2 and found.steps == (2, 2)
    assert "tk = t + toe" in found.cause and "M = m0 - n*tk" in found.cause


@pytest.mark.parametrize(
    ("right", "wrong", "suspects"),
    [
        ("n * tk", "n * tk + 0.1234567", (1, 2, 3)),
        ("f + omega", "f + omega * 1.2345678", (4, 5)),
        ("+ dr\n", "+ dr + 4321.987\n", (6, 7, 8)),
        ("+ di +", "+ di + 0.0123457 +", (6, 7, 10)),
        ("r * cos(u), r * sin(u)", "r * cos(u) + 4567.891, r * sin(u) - 9876.543", (6, 7, 8)),
        ("- RATE * toe", "- RATE * toe + 2.3456789", (9,)),
        ("Z = y * sin(i)", "Z = y * sin(i) + 7654.321", (10,)),
    ],
)
def test_the_geometry_where_nothing_fits(right, wrong, suspects):
    found = diagnosed(right, wrong)
    assert (found.cause, found.mistakes, found.suspects) == (None, (), suspects)


def test_the_parts_of_the_miss():
    higher, ahead = diagnosed("+ dr\n", "+ dr + 12\n"), diagnosed("Phi + du", "Phi + du + 1e-6")
    # 1 cm: the rounding, and the orbital plane's slow turning
    assert (higher.radial, higher.along, higher.cross) == pytest.approx((12, 0, 0), abs=0.01)
    assert (ahead.radial, ahead.along, ahead.cross) == pytest.approx((0, 26.854, 0), abs=0.01)


@pytest.mark.parametrize("record", [*(RECORDS[s] for s in "GECJI"), GEO], ids=lambda r: r.sat)
def test_other_systems(record):
    t = after(1800, record.toe)
    mine = replace(record, crs=record.crc).position(t)
    found = gps.diagnose(record, record.sat, t, mine.round(3))
    assert "crc in the place of crs" in found.cause and found.suspects == (6,)
    found = gps.diagnose(record, record.sat, t, replace(record, omega0=0.7654321).position(t))
    assert found.cause is None and found.suspects == (9,)
    assert gps.diagnose(record, record.sat, t, values=record.explain(t).values).correct


def test_a_state_vector_has_no_steps():
    found = gps.diagnose(R01, "R01", after(600), R01.position(after(600)) + 100)
    assert found.suspects == () and found.cause is None and math.isfinite(found.radial)
    with pytest.raises(ValueError, match="no ten steps"):
        gps.diagnose(R01, "R01", after(600), values={"tk": 582})


@pytest.mark.parametrize("digits", [4, 7, 17])
def test_right_values_to_any_digits(digits):
    values = {name: float(f"{value:.{digits}g}") for name, value in OURS.items()}
    found = gps.diagnose(G21, 21, T, values=values)
    assert found.correct and found.first_wrong is None


def test_the_first_wrong_value():
    mine = working(ATAN2, "2 * atan(sqrt((1 - e) / (1 + e)) * tan(E / 2))", "+ dr\n", "\n")
    values = {"r_k": mine["r"], "nu": round(mine["f"] + math.tau, 7), "E_k": f"{mine['E']:.4f}"}
    found = gps.diagnose(G21, 21, T, position(mine), values=values)
    assert (found.first_wrong, found.suspects) == ("f", (4,)) and "flipped sign" in found.cause
    found = gps.diagnose(G21, 21, T, values={"M": OURS["M"], "Phi": 0.5})
    assert (found.first_wrong, found.cause, found.suspects) == ("Phi", None, (3, 4, 5))
    assert not found.correct and math.isnan(found.distance)


def test_a_slip_in_a_form_that_gives_only_the_radius():
    mine = working(") + dr\n", ") - dr\n")
    found = gps.diagnose(G21, 21, T, position(mine), {name: mine[name] for name in "uri"})
    assert found.first_wrong == "r" and found.mistakes[0] == "flipped sign in step 7"
    found = diagnosed(") + dr\n", ") - dr\n")
    assert "cannot be told apart" not in found.cause


def test_right_values_clear_their_steps():
    mine = working("+ di +", "+ di + 0.0123457 +")
    found = gps.diagnose(G21, 21, T, position(mine), values={"di": mine["di"], "x": mine["x"]})
    assert found.first_wrong is None and not found.correct and 7 in found.suspects
    found = gps.diagnose(G21, 21, T, position(mine), values={k: OURS[k] for k in "xyiL"})
    assert found.suspects == (10,)


def test_going_on_from_a_rounded_value():
    mine = working("m0 + n * tk", "round(m0 + n * tk, 4)")
    found = gps.diagnose(G21, 21, T, position(mine), values={k: mine[k] for k in "MEf"})
    assert found.mistakes == ("values rounded",) and found.suspects == (2,)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"banana": 1}, "unknown name 'banana'"), ({"f": 1, "nu": 1}, "twice"),
        ({"M": "two"}, "finite number"), ({"M": math.inf}, "finite number"),
        ([1, 2], "map names"), (None, "give your position"), ({}, "give your position"),
    ],
)  # fmt: skip
def test_bad_values(values, words):
    with pytest.raises(ValueError, match=words):
        gps.diagnose(G21, 21, T, values=values)


def test_a_time_without_a_zone_leaves_a_doubt():
    ignores, adds = position(working()), position(working(tk=1818.0))
    passed, blamed = gps.diagnose(G21, 21, T, ignores), gps.diagnose(G21, 21, T, adds)
    assert passed.correct and passed.depends_on_utc and "If you meant UTC" in str(passed)
    assert blamed.mistakes == ("leap seconds added",) and blamed.depends_on_utc
    assert "as UTC, your program is right" in blamed.cause and "depends" in str(blamed)
    assert gps.diagnose(G21, 21, T, values={"tk": 1818}).depends_on_utc
    assert not diagnosed("f + omega", "f - omega").depends_on_utc

    for t in (f"{T}Z", "2022-01-01 13:30+01:00", datetime(2022, 1, 1, 12, 30, tzinfo=UTC)):
        right, wrong = gps.diagnose(G21, 21, t, adds), gps.diagnose(G21, 21, t, ignores)
        assert right.correct and "UTC" not in str(right) and wrong.mistakes == ("UTC for GPS time",)
        assert not right.depends_on_utc and not wrong.depends_on_utc
    assert not gps.diagnose(G21, 21, f"{T} GPST", ignores).depends_on_utc


def test_leap_seconds_that_lead_to_the_next_record():
    nav = gps.BroadcastOrbits([G21, moved(G21, 7200, crc=G21.crc + 3)])
    found = gps.diagnose(nav, 21, "2022-01-01 12:59:50", nav.position(21, "2022-01-01 12:59:50Z"))
    assert found.depends_on_utc and "your program is right" in found.cause


def test_what_the_known_mistakes_cost():
    costs = mistake_costs(G21, after(np.array([0, 1800])))
    mine = working("+ delta_n", "")
    assert costs["Δn left out"] == pytest.approx(
        [0, np.linalg.norm(position(mine) - G21.position(T))], abs=1e-3  # its rounding
    )  # fmt: skip


def test_a_diagnosis_needs_no_heavy_package():
    code = f"import sys, gps_nb as gps; gps.diagnose(gps.example()[0], 21, '{T}', [1e7, 2, 3]);"
    code += "gps.check(lambda f, omega: f); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], check=True, capture_output=True, text=True
    )
    assert not {"sympy", "matplotlib", "pandas", "scipy"} & set(loaded.stdout.split())
