"""Records that speak against themselves: alone, among neighbours, and planted at random."""

import random
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

import gps_nb as gps
from gps_nb._broadcast.ephemeris import to_table
from gps_nb._broadcast.orbits import catalogue_of
from gps_nb._broadcast.plausibility import objections
from tests import samples
from tests.made_up import C21, E11, G21, J02, R01, after, day, moved, read_nav, rinex, with_field
from tools import plant_records

RATES = ("delta_n", "omega_dot", "idot")
ANGLES = ("m0", "omega", "omega0", "i0")
EAST = {"m0": 0.1, "omega": 0.2, "omega0": 1.7 + (7.292115e-5 * 561_600) % (2 * np.pi) - 2 * np.pi}
KEPLERIAN = {
    "GPS": G21, "Galileo": E11, "BeiDou": C21, "QZSS": replace(J02, **EAST),
    "NavIC": replace(J02, sat="I02", e=0.002, i0=0.5, delta_n=3e-9, **EAST),
    "BeiDou IGSO": replace(C21, sat="C08", sqrt_a=6493.3, delta_n=1e-9, omega_dot=-2e-9, **EAST),
}  # fmt: skip
S27 = gps.StateVector(
    sat="S27", toe=G21.toe, x=24_000_000.0, y=34_667_000.0, z=-8000.0, vx=0.05, vy=3.0, vz=0.48,
    other={"sent_seconds": 561_575, "accuracy": 4096},
)  # fmt: skip


def fields_objected_to(record):
    return {name for one in objections(to_table([record])).get(0, []) for name in one.fields}


def doubts(nav):
    return catalogue_of(nav).doubts


def glonass_day(count):
    times = after(1800 * np.arange(count), R01.toe)
    seed = replace(R01, ay=0, az=0)
    states = np.hstack([seed.position(times, max_age=1e5), seed.velocity(times, max_age=1e5)])
    names = ("x", "y", "z", "vx", "vy", "vz")
    return [
        replace(seed, toe=t, toc=t, **dict(zip(names, state, strict=True)))
        for t, state in zip(times, states, strict=True)
    ]


@pytest.fixture(params=KEPLERIAN)
def record(request):
    assert not fields_objected_to(KEPLERIAN[request.param])
    return KEPLERIAN[request.param]


@pytest.mark.parametrize("seconds", [14, -600, 3600])
def test_a_toe_that_is_not_the_date_warns_however_many_records_share_it(record, seconds):
    records = [replace(r, toe=after(seconds, r.toe)) for r in day(record)[4:9]]
    for nav in (read_nav(rinex(records)), read_nav(rinex(records[2:3]))):
        with pytest.warns(gps.OrbitWarning, match="t_oe and the date disagree"):
            assert np.isfinite(nav.position(record.sat, after(60, records[2].toe))).all()


def test_doubtful_records_never_outvote_a_sound_one(record):
    sound, *others = day(record)[4:9]
    nav = gps.BroadcastOrbits([sound, *(replace(r, toe=after(14, r.toe)) for r in others)])
    assert nav.to_dataframe()["screened"].tolist() == [False, True, True, True, True]
    assert np.isfinite(nav.position(sound.sat, sound.toe)).all()


def test_a_sound_neighbour_lifts_a_doubt():
    odd = replace(G21, toc=after(-16))
    assert gps.BroadcastOrbits([odd]).report.notes
    report = gps.BroadcastOrbits([odd, moved(G21, 7200)]).report
    assert not report.notes and not report.screened


def test_an_edited_date_is_screened_with_both_times_intact():
    nav = read_nav(rinex([G21]).replace(b"G21 2022 01 01", b"G21 2021 12 31"))
    (row,) = nav.to_dataframe().itertuples()
    assert row.toe == G21.toe and row.toc == after(-86_400)
    assert "t_oe and the date disagree" in nav.report.screened[0].reason


@pytest.mark.parametrize("factor", [1 / np.pi, 180 / np.pi])
def test_angles_in_another_unit(record, factor):
    scaled = {name: getattr(record, name) * factor for name in ANGLES + RATES}
    assert "i0" in fields_objected_to(replace(record, **scaled))


@pytest.mark.parametrize("factor", [1, 180])
def test_rates_alone_in_another_unit(record, factor):
    semicircles = {name: round(getattr(record, name) / np.pi * 2**43) / 2**43 for name in RATES}
    typed = {name: float(f"{value * factor:.8g}") for name, value in semicircles.items()}
    assert "omega_dot" in fields_objected_to(replace(record, **typed))


def test_small_terms_may_be_left_out_of_a_typed_record(record):
    assert not fields_objected_to(replace(record, **dict.fromkeys(RATES, 0.0), other={}))


@pytest.mark.parametrize("record", [R01, replace(S27, ax=3.5e-4)], ids=["GLONASS", "SBAS"])
@pytest.mark.parametrize("prefix", ["", "v", "a"])
def test_a_state_in_kilometres(record, prefix):
    names = [prefix + axis for axis in "xyz"]
    assert not fields_objected_to(record)
    typed = replace(record, **{name: getattr(record, name) / 1000 for name in names})
    assert set(names) <= fields_objected_to(typed)


@pytest.mark.parametrize(
    "record",
    [
        replace(E11, sat="E14", sqrt_a=5289.4, e=0.166, i0=0.88, omega_dot=-1.2e-8, delta_n=8e-9),
        moved(replace(G21, delta_n=1.5e-9, omega_dot=-6.5e-9), -1600 * 604_800, i0=1.11),
        replace(S27, vz=600.0, vx=48.0, vy=-33.0),
        replace(S27, y=S27.y + 20e3, vx=2.0, vy=-1.5),
    ],
    ids=["E14", "GPS Block I", "a GEO inclined by 11 degrees", "a drifting GEO"],
)
def test_unusual_orbits_that_are_flown(record):
    assert not fields_objected_to(record)


@pytest.mark.parametrize("axis", "xyz")
@pytest.mark.parametrize("stale", [0, 1])
def test_of_two_glonass_records_the_possible_one_is_kept(axis, stale):
    records = glonass_day(2)
    line = {name: getattr(records[1 - stale], name) for name in (axis, "v" + axis)}
    records[stale] = replace(records[stale], **line)
    nav = read_nav(rinex(records))
    assert nav.to_dataframe()["screened"].tolist() == [stale == 0, stale == 1]
    assert not doubts(nav)


def test_a_slipped_digit_in_a_lone_record():
    text = rinex([G21])
    assert not doubts(read_nav(text))
    with pytest.warns(gps.OrbitWarning, match="m0 is .* a digit may be wrong"):
        read_nav(with_field(text, 1, 3, f"{G21.m0 + 0.01:.12e}")).position("G21", G21.toe)


def test_a_fitted_record_in_a_file_may_have_any_toe():
    copied = moved(C21, 0, toe=G21.toe, toc=G21.toe)
    fitted = replace(copied, m0=0.1, omega=0.2, omega0=0.3)
    assert doubts(read_nav(rinex([copied]))) and not doubts(read_nav(rinex([fitted])))


def test_a_time_of_transmission_that_is_always_careless_raises_no_doubt():
    careless = [replace(record, other={"sent_seconds": 100_000}) for record in day()[:2]]
    assert gps.BroadcastOrbits(careless[:1]).report.notes
    assert not gps.BroadcastOrbits(careless).report.notes


def as_heard(record, seconds):
    """A twin with the time of reception for its epoch, and always healthy."""
    toe, other = after(seconds, record.toe), {"sent_seconds": 561_600 + seconds, "accuracy": 14}
    return replace(record, toe=toe, toc=toe, health=0, other=other)


@pytest.mark.parametrize("seconds", [-25, -32, 150])
def test_a_mistimed_sbas_twin_gives_way_to_the_right_one(seconds):
    twin = as_heard(S27, seconds)
    nav = read_nav(rinex([twin, S27]))
    # A file holds the state to far better than a millimetre.
    assert samples.distance(nav.position("S27", twin.toe), S27.position(twin.toe)) < 1e-3


@pytest.mark.parametrize("seconds", [0, 1, 16])
def test_an_sbas_twin_does_not_hide_do_not_use(seconds):
    nav = read_nav(rinex([replace(S27, health=63), as_heard(S27, seconds)]))
    with pytest.warns(gps.OrbitWarning, match="unhealthy"):
        assert np.isnan(nav.position("S27", after(20))).all()


def test_an_sbas_placeholder_without_its_twin_warns():
    nav = read_nav(rinex([as_heard(replace(S27, z=0, vx=0, vy=0, vz=0), 16 * k) for k in range(5)]))
    with pytest.warns(gps.OrbitWarning, match="placeholder"):
        nav.position("S27", G21.toe)


def test_faults_planted_in_a_made_up_day():
    later = moved(replace(G21, sat="G05", m0=G21.m0 + 2), 0)
    records = [*day(), *day(later), *day(E11), *day(C21), *glonass_day(8)]
    source = plant_records.Source(rinex(records).decode())
    outcomes = list(islice(plant_records.in_a_file(source, random.Random(1)), 40))
    assert [str(one) for one in outcomes if one.silent or one.costly] == []


def test_faults_planted_in_the_station_file():
    samples.path(plant_records.STATION)
    source = plant_records.sample(plant_records.STATION)
    outcomes = list(islice(plant_records.in_a_file(source, random.Random(2)), 15))
    assert [str(one) for one in outcomes if one.silent or one.costly] == []


@pytest.mark.parametrize("name", [samples.RINEX_4, samples.RINEX_2026, plant_records.STATION])
def test_no_right_record_of_a_real_day_speaks_against_itself(name):
    catalogue = catalogue_of(samples.nav(name))
    assert not catalogue.doubts
    assert objections(catalogue.records).keys() <= catalogue.verdicts.keys()
