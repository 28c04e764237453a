"""`check` on a learner's functions: right in many manners, wrong, broken, and not yet written."""

import math
import sys
from datetime import datetime, timedelta

import numpy as np
import pytest

import gps_nb as gps
from tests import samples
from tests.learner import program

RIGHT = program()
STEPS = gps.steps.__all__[:10]
JOBS = [*STEPS, "position", "age", "week_and_seconds", "read_record", "choose_record"]


def text_of(found):
    assert max(map(len, str(found).splitlines())) <= 80
    return " ".join(str(found).split())


@pytest.mark.parametrize("name", JOBS)
def test_a_right_function(name):
    found = gps.check(RIGHT[name])
    assert found and found.correct is True and (found.cause, found.suspects) == (None, ())
    assert text_of(found).startswith(f"{name} is right")


@pytest.mark.parametrize("name", STEPS)
def test_the_librarys_own_steps(name):
    assert gps.check(getattr(gps.steps, name))


def by_age(record, tk):
    return RIGHT["position"](record, record.week, record.toe + tk)


def by_the_specification(eph, t):
    return by_age(eph, (t - eph.toe + 302_400) % 604_800 - 302_400)


def by_date(record, when):
    start = datetime(1980, 1, 6) + timedelta(weeks=record.pop("week"), seconds=record.toe)
    return np.array(by_age(type(record)(record, week=0), (when - start).total_seconds()))


def node_longitude(Omega0, OMEGA_DOT, tk, toe):
    return (Omega0 + OMEGA_DOT * tk - 7.2921151467e-5 * (tk + toe)) % math.tau


def solve(ecc, M, n=10):
    print("a line left from debugging")
    return gps.steps.eccentric_anomaly(M, ecc, iterations=n)


def true_anomaly(big, small, /):
    return 2 * math.atan(math.sqrt((1 + small) / (1 - small)) * math.tan(big / 2))


@pytest.mark.parametrize(
    "function", [by_age, by_the_specification, by_date, node_longitude, solve, true_anomaly]
)
def test_other_manners_of_being_right(function, capsys):
    assert gps.check(function) and not capsys.readouterr().out


def test_the_job_may_be_given_or_be_unclear():
    assert gps.check(lambda p, q: p + q, step=5) and not gps.check(lambda p, q: p + q, step=4)
    for function, step, words in [
        (lambda p, q: 0, None, "cannot tell"), (lambda p: 0, 5, r"should take \(f, omega\)"),
        (by_age, 11, "from 1 to 10"), (3.0, None, "the function itself"),
    ]:  # fmt: skip
        with pytest.raises(ValueError, match=words):
            gps.check(function, step=step)


IN_A_STEP = [  # the step, the right text, the wrong one, and words of the cause
    (1, "3.986005e14", "3.986004418e14", "another system's"),
    (1, "3.986005e14", "3.9871234e14", "about 3.9871234e+14"),
    (2, "m0 + n * tk", "m0 + n * abs(tk)", "abs(tk)"),
    (3, "range(30)", "range(3)", "3 times"),
    (4, "atan2(sqrt(1 - e**2) * sin(E), cos(E) - e)", "acos((cos(E) - e) / (1 - e * cos(E)))", ""),
    (5, "f + omega", "(f + omega) % 2 * pi", "brackets"),
    (6, '"cic"] * c + record["cis"', '"cis"] * c + record["cic"', "cic"),
    (7, '+ record["idot"] * tk', '+ record["idot"]', "missing factor"),
    (8, "r * cos(u), r * sin(u)", "r * sin(u), r * cos(u)", "x = r*sin(u)"),
    (9, "7.2921151467e-5", "7.292115e-5", "another system's"),
    (9, "(t - toe) - RATE", "(t % 604800 - toe) - RATE", "604800"),
    (10, "+ y * cos(i) * cos(L)", "- y * cos(i) * cos(L)", "flipped sign"),
]


@pytest.mark.parametrize(("step", "right", "wrong", "words"), IN_A_STEP)
def test_a_mistake_by_itself_and_in_the_whole(step, right, wrong, words):
    functions = program(right, wrong)
    alone, whole = gps.check(functions[STEPS[step - 1]]), gps.check(functions["position"])
    assert not alone and alone.suspects == (step,) and words in alone.cause
    assert not whole and step in whole.suspects and len(whole.suspects) <= 3 and whole.cause
    assert all(label in text_of(alone) for label in ("given:", "got:", "expected:"))


def test_a_mistake_that_shows_only_at_the_end_of_the_week():
    careless = '(week - record["week"]) * 604800 + ', ""
    for name in ("age", "position"):
        found = gps.check(program(*careless)[name])
        assert "Saturday midnight" in found.cause and "different weeks" in text_of(found)
    for one_way in ("max", "min"):
        changed = program('(week - record["week"])', f'{one_way}(0, week - record["week"])')
        assert "different weeks" in text_of(gps.check(changed["position"]))
    both = gps.check(program(*careless, "f + omega", "f - omega")["position"])
    assert "Saturday midnight" in both.cause and "Phi = f - omega" in both.cause


def test_a_huge_angle_is_not_right_by_its_rounding():
    assert not gps.check(lambda f, omega: (f + omega) * 2.0**200)


def test_a_mistake_that_is_in_no_list():
    found = gps.check(program("- RATE * toe", "- RATE * toe + 1e-3 * omega0**3")["position"])
    assert (found.cause, found.suspects) == (None, (9,)) and "radius and Z" in text_of(found)
    found = gps.check(program("u = Phi + du", "u = Phi + du * sin(E)")["corrected_orbit"])
    assert (found.cause, found.suspects) == (None, (7,)) and "Only u is wrong" in text_of(found)


@pytest.mark.parametrize(
    ("new", "words"),
    [
        (
            "return sqrt(e - 1)",
            "line 17, in eccentric_anomaly: return sqrt(e - 1)",
        ),
        ("return e ^ 2", "written **"),
        ("return nan", "no finite number"),
        ("return E, M", "returned 2 numbers"),
        ("return (-e) ** 0.5", "should return 1 number"),
        ("return 'E'", "should return 1 number"),
        ("while True: pass", "does not finish"),
        ("while E != M - 1:\n        E += 0", "does not finish"),
        ("return eccentric_anomaly(M, e)", "RecursionError"),
        ("raise SystemExit", "SystemExit"),
        ("if M > 0: return E", "no `return`"),
        ("return ...", "not written yet"),
        ("return ... * e", "not written yet"),
        ("raise NotImplementedError", "not written yet"),
        ("pass", "not written yet"),
    ],
)
def test_a_function_that_gives_no_answer(new, words):
    tracer = sys.gettrace()
    found = gps.check(program("    return E\n", f"    {new}\n")["eccentric_anomaly"])
    assert not found and words in text_of(found) and found.suspects == (3,)
    assert sys.gettrace() is tracer


@pytest.mark.parametrize("name", JOBS)
@pytest.mark.parametrize("result", ["None", "..."])
def test_a_stub(name, result):
    code = RIGHT[name].__code__
    stub = eval(f"lambda {', '.join(code.co_varnames[: code.co_argcount])}: {result}")
    found = gps.check(stub, step=name)
    assert not found and "not written yet" in text_of(found)


AROUND = [
    ("week_and_seconds", "1980, 1, 6", "1980, 1, 1", "5 d late"),
    ("week_and_seconds", ".total_seconds()", ".total_seconds() + 18", "Leap seconds"),
    ("week_and_seconds", ".total_seconds()", ".total_seconds() // 1", "fraction"),
    ("read_record", "cuc e cus", "cus e cuc", "That is cus, from line 2, place 2"),
    ("read_record", '.replace("D", "E")', "", "On RINEX 3 with D exponents: It raised ValueError"),
    ("read_record", '4 if lines[0][0] == "G" else 3', "4", "does read every layout of RINEX 3"),
    ("read_record", '4 if lines[0][0] == "G" else 3', "4", "runs into the next number"),
    ("read_record", '.replace("D", "E")', "", "reads no D exponent"),
    ("read_record", '"idot - week"', '"idot codes week"', "That place is blank"),
    ("read_record", "[indent + 19 * place :", "[indent + 19 * place + 1 :", "sign was lost"),
    ("read_record", "place + 19]", "place + 18]", "exponent was misread"),
    ("read_record", '"idot - week"', '"idot codes week"', "blank unused fields"),
    ("read_record", '"- health"', '"- - - health"', "That is iodc"),
    ("read_record", ', "- health"', "", "lacks health"),
    ("read_record", "    return record\n", "    while True: pass\n", "gave no answer"),
    ("choose_record", ' if record["prn"] == prn', "", "another satellite"),
    ("choose_record", "== prn]", '== prn and not record["health"]]', "choose first"),
    ("choose_record", "key=lambda record: age(", "key=lambda record: -age(", "equally near"),
    ("choose_record", "own.sort(", "sorted(own, ", "equally near"),
    ("choose_record", "> 7200", ">= 7200", "exactly 7200"),
    ("choose_record", "> 7200", "> 14400", "more than 7200"),
    ("choose_record", ' or best["health"] != 0', "", "health is not 0"),
    ("choose_record", '(week - record["week"]) * 604800 + ', "", "weeks"),
    ("choose_record", ", default=None", "", "0 of them for this satellite"),
]


@pytest.mark.parametrize(("name", "right", "wrong", "words"), AROUND)
def test_a_mistake_around_the_steps(name, right, wrong, words):
    found = gps.check(program(right, wrong)[name])
    assert not found and found.cause and words in text_of(found)


def test_real_records():
    nav = samples.nav(samples.RINEX_2)
    assert all(gps.check(RIGHT[name], nav=nav) for name in JOBS)
    found = gps.check(program("f + omega", "f")["position"], nav=nav)
    assert "a record of G" in text_of(found) and 5 in found.suspects
