"""A made-up record of every system and message, with a different value in every field.

The files in `tests/messages` follow the tables of the RINEX specifications, and owe nothing to the
package's layouts or its writer. `expected.toml` there gives each field by name, and the answers.
What a record does not carry is left out: the E5b delay of F/NAV, and a GLONASS line in RINEX 2.
"""

import io
import tomllib
from dataclasses import fields
from pathlib import Path
from types import SimpleNamespace

import mpmath as mp
import numpy as np
import pyrtklib as rtk
import pytest
import sidereon

import gps_nb as gps
from tests.made_up import after
from tests.samples import distance, quiet
from tests.test_derivatives import exact_position
from tools.peers import rtk_nav, rtk_satellite, rtk_time

FOLDER = Path(__file__).parent / "messages"
EXPECTED = tomllib.loads((FOLDER / "expected.toml").read_text(encoding="utf-8"))
LEGACY = ["G07 LNAV", "R09 FDMA", "E05 FNAV", "E24 INAV", "C21 D1", "C03 D2", "J02 LNAV"]
LEGACY += ["I02 LNAV", "S23 SBAS"]
FILES = {
    "rinex4.rnx": list(EXPECTED),
    "rinex3.rnx": LEGACY,
    "rinex2.23n": ["G07 LNAV"],
    "rinex2.23g": ["R09 FDMA"],
    "rinex2.23h": ["S23 SBAS"],
}
CASES = [(file, name) for file, names in FILES.items() for name in names]
# NavIC's L1NV has two one-bit fields, so one of them must be 1. It is the health.
UNHEALTHY = "I10 L1NV"
FIFTH_GLONASS_LINE = ("flags", "delay_l1_l2", "urai", "health_flags")
FIELD_NAMES = {field for record in EXPECTED.values() for field in record["fields"]}
DELAYS = sorted(name for name in FIELD_NAMES if name.startswith(("tgd", "bgd", "isc", "delay")))
SPEED_OF_LIGHT = 299_792_458


def read(file):
    """Unscreened, since a t_oc that differs from t_oe, to tell the two apart, is doubted."""
    return gps.read_nav(FOLDER / file, strict=True, screen=False)


def fields_of(file, name):
    absent = FIFTH_GLONASS_LINE if file == "rinex2.23g" else ()
    return {key: value for key, value in EXPECTED[name]["fields"].items() if key not in absent}


def choice_of(name):
    return {"message": name[4:], "check_health": name != UNHEALTHY}


def tolerances(name):
    """In m, m/s and s. The fast kernel is good to 0.01 mm; the rest is the literals' rounding."""
    if name[0] == "R":  # RTKLIB's older constants: 1 mm in 15 minutes, and a trace in r·v
        return {"position": 2e-3, "velocity": 5e-6, "clock": 3e-15}
    if name[0] == "S":  # the velocity is a difference of RTKLIB's rounded positions
        return {"position": 2e-6, "velocity": 1e-8, "clock": 1e-17}
    return {"position": 1e-5, "velocity": 1e-8, "clock": 1e-17}


def by_rtklib(file, name, t):
    """Position and clock, from RTKLIB's own reading of a file."""
    nav, sat = rtk_nav(FOLDER / file), rtk_satellite(name[:3])
    records, count, compute = {
        "R": (nav.geph, nav.ng, rtk.geph2pos),
        "S": (nav.seph, nav.ns, rtk.seph2pos),
    }.get(name[0], (nav.eph, nav.n, rtk.eph2pos))
    (record,) = [records[k] for k in range(count) if records[k].sat == sat]
    position, clock, variance = map(rtk.Arr1Ddouble, (3, 1, 1))
    compute(rtk_time(t), record, position, clock, variance)
    return np.array([position[k] for k in range(3)]), clock[0]


def state_vector_reference(name, t):
    position, clock = by_rtklib("rinex3.rnx", name, t)
    near = [by_rtklib("rinex3.rnx", name, after(step, t))[0] for step in (-4, -2, 2, 4)]
    velocity = np.dot([1, -8, 8, -1], np.subtract(near, position)) / 24
    relativity = -2 * position @ velocity / SPEED_OF_LIGHT**2  # these clocks have it built in
    return position, velocity, clock - relativity, clock


def keplerian_reference(name, t):
    toe, toc = (np.datetime64(EXPECTED[name][key], "ns") for key in ("toe", "toc"))
    values = {"a_dot": 0, "n_dot": 0} | EXPECTED[name]["fields"]
    p = SimpleNamespace(sat=name[:3], toe=toe, **values)
    tk, since = (float((t - start) / np.timedelta64(1, "s")) for start in (toe, toc))
    with mp.workdps(40):
        h = mp.mpf("1e-8")
        before, position, later = (exact_position(p, tk + k * h) for k in (-1, 0, 1))
        velocity = (later - before) / (2 * h)
        root_mu = mp.sqrt(3.986004418e14 if name[0] in "EC" else 3.986005e14)
        M = p.m0 + (root_mu / p.sqrt_a**3 + p.delta_n + p.n_dot * tk / 2) * tk
        E = mp.findroot(lambda E: E - p.e * mp.sin(E) - M, M)
        relativity = float(-2 * root_mu / SPEED_OF_LIGHT**2 * p.e * p.sqrt_a * mp.sin(E))
    clock = p.af0 + p.af1 * since + p.af2 * since**2
    return position.astype(float), velocity.astype(float), clock, clock + relativity


def reference(name, t):
    """The source of the literal answers: RTKLIB for state vectors, else the model in 40 digits."""
    model = state_vector_reference if name[0] in "RS" else keplerian_reference
    keys = "position", "velocity", "clock", "clock_with_relativity"
    return dict(zip(keys, model(name, np.datetime64(t, "ns")), strict=True))


def answers(orbits, *arguments, **options):
    return {
        "position": orbits.position(*arguments, **options),
        "velocity": orbits.velocity(*arguments, **options),
        "clock": orbits.clock(*arguments, **options),
        "clock_with_relativity": orbits.clock(*arguments, relativity=True, **options),
    }


def assert_answers(found, name, literals, at=()):
    """`literals` is one of a record's answers, and `at` its place in the arrays `found`."""
    for key, values in found.items():
        tolerance = tolerances(name)[key.partition("_")[0]]
        ours = np.asarray(values)[at].tolist()
        assert ours == pytest.approx(literals[key], abs=tolerance, rel=0), (name, key)


def test_there_are_17_messages_and_no_value_stands_twice_in_a_record():
    assert len({name[0] + name[4:] for name in EXPECTED}) == 17
    for name, record in EXPECTED.items():
        assert len(set(record["fields"].values())) == len(record["fields"]), name


@pytest.mark.parametrize("name", EXPECTED)
def test_the_literals_are_those_of_the_independent_models(name):
    for literals in EXPECTED[name]["answers"]:
        assert_answers(reference(name, literals["t"]), name, literals)


@pytest.mark.parametrize("file", FILES)
def test_each_file_is_read_whole_and_without_remark(file):
    nav = read(file)
    assert not gps.read_nav(FOLDER / file).report.screened
    assert sorted(f"{record.sat} {record.message}" for record in nav) == sorted(FILES[file])
    assert len(nav) == len(FILES[file])
    assert nav.report.to_dataframe().empty and not nav.report.skipped


@pytest.mark.parametrize(("file", "name"), CASES)
def test_every_field_and_epoch(file, name):
    nav, expected = read(file), EXPECTED[name]
    numbers = pytest.approx(fields_of(file, name), rel=1e-15, abs=0)  # km to m rounds once
    row = nav.to_dataframe().set_index("sat").loc[name[:3]].dropna().to_dict()
    for key in ("toc", "toe", "sent"):
        assert row.pop(key) == np.datetime64(expected[key]), key
    labels = [row.pop(key) for key in ("message", "healthy", "screened")]
    assert labels == [name[4:], name != UNHEALTHY, False]
    assert row == numbers

    record = nav.record(name[:3], expected["answers"][0]["t"], **choice_of(name))
    assert type(record) is (gps.StateVector if name[0] in "RS" else gps.Ephemeris)
    own = {field.name: getattr(record, field.name) for field in fields(record)}
    assert [own.pop("sat"), own.pop("message")] == name.split()
    for key in ("toc", "toe"):
        assert own.pop(key) == np.datetime64(expected[key]), key
    own |= own.pop("other")
    del own["screen"]
    assert {key: own.pop(key) for key in fields_of(file, name)} == numbers
    assert not any(own.values())  # what the message lacks is None or zero


@pytest.mark.parametrize(("file", "name"), CASES)
def test_every_group_delay(file, name):
    nav, sat, choice = read(file), name[:3], choice_of(name)
    times = [literals["t"] for literals in EXPECTED[name]["answers"]]
    sent = {key: value for key, value in fields_of(file, name).items() if key in DELAYS}
    assert nav.record(sat, times[0], **choice).group_delays == sent
    for delay, value in sent.items():
        assert nav.group_delay(sat, times[0], delay, **choice) == value
        assert nav.group_delay([sat], times, delay, **choice).tolist() == [[value, value]]
    with quiet():
        for delay in set(DELAYS) - set(sent):
            assert np.isnan(nav.group_delay(sat, times[0], delay, **choice)), delay


@pytest.mark.parametrize(("file", "name"), CASES)
def test_position_velocity_and_clock(file, name):
    nav, sat, choice = read(file), name[:3], choice_of(name)
    times = [literals["t"] for literals in EXPECTED[name]["answers"]]
    record, health = nav.record(sat, times[0], **choice), {"check_health": name != UNHEALTHY}
    for k, literals in enumerate(EXPECTED[name]["answers"]):
        assert_answers(answers(nav, sat, times[k], **choice), name, literals)
        assert_answers(answers(nav, sat, np.datetime64(times[k], "ns"), **choice), name, literals)
        assert_answers(answers(nav, [sat], times[k], **choice), name, literals, 0)
        assert_answers(answers(nav, sat, times, **choice), name, literals, k)
        assert_answers(answers(nav, [sat, sat], times * 300, **choice), name, literals, (1, k))
        assert_answers(answers(record, times[k], **health), name, literals)
        assert_answers(answers(record, times, **health), name, literals, k)
        explained = nav.explain(sat, times[k], **choice).position
        assert_answers({"position": explained}, name, literals)


def test_all_systems_in_one_call():
    nav = read("rinex4.rnx")
    pairs = [(name, literals) for name in LEGACY for literals in EXPECTED[name]["answers"]]
    satellites, times = [name[:3] for name, _ in pairs], [literals["t"] for _, literals in pairs]
    paired = answers(nav, satellites, times, paired=True)
    with quiet():  # most records are too old at some other record's time
        grid = answers(nav, satellites, times)
        for k, (name, literals) in enumerate(pairs):
            assert_answers(paired, name, literals, k)
            assert_answers(grid, name, literals, (k, k))
            assert_answers(answers(nav, satellites, times[k]), name, literals, k)


@pytest.mark.parametrize(("file", "name"), [case for case in CASES if case[0] != "rinex4.rnx"])
def test_rtklib_reads_the_same_text_to_the_same_answer(file, name):
    nav = read(file)
    for t in after([17, 250.5], np.datetime64(EXPECTED[name]["toe"], "ns")):
        position, clock = by_rtklib(file, name, t)
        assert distance(nav.position(name[:3], t), position) < tolerances(name)["position"]
        assert abs(nav.clock(name[:3], t, relativity=True) - clock) < 1e-17  # rounding


@pytest.mark.parametrize("name", [name for name in EXPECTED if name[0] in "GJE" or " D" in name])
def test_sidereon_reads_the_same_text_to_the_same_answer(name):
    text = (FOLDER / "rinex4.rnx").read_text(encoding="utf-8")
    records = sidereon.parse_rinex_nav_lenient(text).records
    (theirs,) = [record for record in records if record.satellite == name[:3]]
    nav, sat, choice = read("rinex4.rnx"), name[:3], choice_of(name)
    t = after(1234, np.datetime64(EXPECTED[name]["toe"], "ns"))
    state = theirs.evaluate(theirs.toe_tow_s + 1234)
    assert distance(nav.position(sat, t, **choice), state.position_m) < 1e-4  # both iterate
    # sidereon takes the offset itself off the time, which is worth up to af0 × af1.
    assert abs(nav.clock(sat, t, **choice) - state.clock_polynomial_s) < 1e-13


def body(text):
    """The lines after the header, in capitals, and the records in the order of their names."""
    lines = [line.rstrip() for line in text.upper().partition("END OF HEADER\n")[2].splitlines()]
    opening = ">" if lines[0][0] == ">" else tuple("GRECJIS")
    starts = [k for k, line in enumerate(lines) if line.startswith(opening)]
    return sorted(lines[a:b] for a, b in zip(starts, [*starts[1:], None], strict=True))


@pytest.mark.parametrize("version", [3, 4])
@pytest.mark.parametrize("form", [lambda nav: nav, list], ids=["orbits", "records"])
def test_the_writer_puts_each_field_back_in_its_place(version, form):
    file = f"rinex{version}.rnx"
    gps.write_nav(form(read(file)), written := io.BytesIO(), version=version)
    assert body(written.getvalue().decode()) == body((FOLDER / file).read_text(encoding="utf-8"))


@pytest.mark.parametrize("file", FILES)
def test_a_round_trip_changes_nothing(file):
    gps.write_nav(read(file), written := io.BytesIO())
    again = gps.read_nav(io.BytesIO(written.getvalue()), strict=True)
    assert again.to_dataframe().equals(read(file).to_dataframe())
