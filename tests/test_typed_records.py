"""A record that is typed in gets the checks of one from a file, and a hint at its unit."""

import pickle
from dataclasses import asdict, replace

import numpy as np
import pytest

import gps_nb as gps
from tests.made_up import C21, E11, G21, J02, R01, after, read_nav, rinex
from tests.samples import distance

ANGLES = ("m0", "omega", "omega0", "i0")
RATES = ("delta_n", "omega_dot", "idot")
STATE = ("x", "y", "z", "vx", "vy", "vz", "ax", "ay", "az")
ELEMENTS = [G21, E11, C21, J02]
GLONASS = replace(R01, toe="2022-01-01 12:15Z", toc=None)
SBAS = gps.StateVector(sat="S23", toe=G21.toe, x=36e6, y=21.95e6, z=4e3, vx=1.1, vy=-1.9, vz=2.5)


def scaled(record, names, factor):
    return replace(record, **{name: getattr(record, name) * factor for name in names})


def warning_of(call, *arguments):
    with pytest.warns(gps.OrbitWarning) as caught:
        call(*arguments)
    (warning,) = caught
    assert warning.filename == __file__
    return str(warning.message)


def warnings_by_every_way_in(record):
    t = after(60, record.toe)
    nav = gps.BroadcastOrbits([record])
    writable = list(gps.BroadcastOrbits([record], screen=False))  # if it can be computed at all
    from_file = read_nav(rinex(gps.BroadcastOrbits(writable, screen=False))) if writable else nav
    return [
        warning_of(record.position, t),
        warning_of(record.velocity, np.full(100, t)),
        warning_of(record.clock, [t, t]),
        warning_of(record.explain, t),
        warning_of(nav.position, record.sat, t),
        warning_of(from_file.position, [record.sat] * 50, t),
        warning_of(gps.look_angles, nav, record.sat, t, gps.geodetic(0, 0)),
    ]


@pytest.mark.parametrize("record", [*ELEMENTS, GLONASS, SBAS], ids=lambda record: record.sat)
def test_a_right_record_is_quiet(record):
    t = after(60, record.toe)
    assert np.isfinite(record.position(t)).all() and "wrong" not in repr(record)
    assert (gps.BroadcastOrbits([record]).position(record.sat, t) == record.position(t)).all()


@pytest.mark.parametrize("record", ELEMENTS, ids=lambda record: record.sat)
def test_corrections_may_be_left_out(record):
    six = {name: getattr(record, name) for name in ("sat", "toe", "sqrt_a", "e", *ANGLES)}
    bare = gps.Ephemeris(**six)
    assert distance(bare.position(record.toe), record.position(record.toe)) < 1000  # the harmonics
    assert np.isfinite(gps.BroadcastOrbits([bare]).position(record.sat, record.toe)).all()


@pytest.mark.parametrize("record", ELEMENTS, ids=lambda record: record.sat)
@pytest.mark.parametrize(
    ("names", "factor", "words"),
    [
        (ANGLES + RATES, 1 / np.pi, ("i0", "semicircles")),
        (ANGLES + RATES, 180 / np.pi, ("degrees",)),
        (ANGLES, 180 / np.pi, ("degrees",)),
        (("i0",), 180 / np.pi, ("i0", "degrees")),
        (RATES, 1 / np.pi, ("omega_dot", "semicircles")),
        (RATES, 180 / np.pi, ("omega_dot", "degrees")),
        (("e",), 2**33, ("e is", "scale factor")),
        (("sqrt_a",), 1000**-0.5, ("sqrt_a", "km")),
    ],
)
def test_elements_in_the_wrong_unit(record, names, factor, words):
    for warning in warnings_by_every_way_in(scaled(record, names, factor)):
        assert all(word in warning for word in words), warning


def test_a_for_its_root():
    for warning in warnings_by_every_way_in(replace(G21, sqrt_a=G21.sqrt_a**2)):
        assert "sqrt_a holds a itself" in warning


@pytest.mark.parametrize(
    ("record", "names"),
    [(GLONASS, STATE), (GLONASS, STATE[:3]), (GLONASS, STATE[3:6]), (SBAS, STATE)],
)
def test_a_state_in_kilometres(record, names):
    for warning in warnings_by_every_way_in(scaled(record, names, 1e-3)):
        assert "from_kilometres" in warning


def test_the_units_of_the_broadcast_can_be_given():
    t = after(1800)
    semicircles = gps.Ephemeris.from_semicircles(**asdict(scaled(G21, ANGLES + RATES, 1 / np.pi)))
    kilometres = gps.StateVector.from_kilometres(**asdict(scaled(GLONASS, STATE, 1e-3)))
    # Dividing and multiplying again moves a number by its last bit.
    assert distance(semicircles.position(t), G21.position(t)) < 1e-6
    assert distance(kilometres.position(t), GLONASS.position(t)) < 1e-6


@pytest.mark.parametrize(
    ("record", "toe", "words"),
    [
        (C21, "2022-01-01 12:00", "BDT"),
        (GLONASS, "2022-01-01 12:15", "UTC"),
        (G21, "2022-01-01 12:00Z", "no zone"),
        (E11, "2022-01-01 12:00Z", "no zone"),
    ],
)
def test_a_time_on_the_wrong_clock(record, toe, words):
    for warning in warnings_by_every_way_in(replace(record, toe=toe, toc=None)):
        assert "t_oe" in warning and words in warning


def test_two_slips_at_once():
    typed = replace(scaled(GLONASS, STATE, 1e-3), toe="2022-01-01 12:15", toc=None)
    warning = warning_of(typed.position, typed.toe)
    assert "from_kilometres" in warning and "UTC" in warning


def test_another_systems_record_without_its_name():
    nameless = replace(E11, sat="G01", message=None)
    assert "Galileo record" in warning_of(nameless.position, E11.toe)


def test_an_orbit_that_is_meant_answers_with_or_without_a_warning():
    low = gps.Ephemeris(toe="2022-01-02", sqrt_a=7e6**0.5, e=0, m0=0, omega=0, omega0=0, i0=1.7)
    with pytest.warns(gps.OrbitWarning, match="in doubt.*screen=False"):
        warned = low.position(low.toe)
    meant = pickle.loads(pickle.dumps(replace(low, screen=False)))
    assert meant == low and (meant.position(low.toe) == warned).all()
    assert distance(warned, [7e6, 0, 0]) < 1e-6


def test_a_doubt_is_in_the_report_and_spares_other_satellites():
    odd = replace(C21, toe="2022-01-01 12:00", toc=None)
    nav = gps.BroadcastOrbits([G21, odd])
    (note,) = nav.report.notes
    assert note.sat == "C21" and "in doubt" in note.reason and not nav.report.screened
    assert np.isfinite(nav.position("G21", G21.toe)).all()
    assert "1 of 2 answers are in doubt" in warning_of(nav.position, ["G21", "C21"], odd.toe)
    assert "in doubt" in warning_of(nav.record, "C21", odd.toe)
    assert not gps.BroadcastOrbits([replace(odd, screen=False)]).report.notes
    assert not gps.BroadcastOrbits([odd], screen=False).report.notes


def test_a_fitted_record_may_have_any_reference_time():
    fitted = gps.fit(gps.example()[1], "G21", "2022-01-01 12:00:07", span=7200).ephemeris
    assert np.isfinite(gps.BroadcastOrbits([fitted]).position("G21", fitted.toe)).all()
    assert np.isfinite(fitted.position(fitted.toe)).all()


def test_a_block_one_orbit_is_quiet():
    """At 63° the flattening leaves Δn only a third of what it is at 55°."""
    old = replace(G21, toe="1990-08-02 18:00", toc=None, i0=1.11, delta_n=1.3e-9, omega_dot=-6.3e-9)
    assert np.isfinite(replace(old, other={}).position(old.toe)).all()


def test_text_for_a_number_names_the_field():
    with pytest.raises(ValueError, match="sqrt_a must be a finite number, not '5153'"):
        replace(G21, sqrt_a="5153")


def test_a_slow_state_that_was_rounded_is_not_taken_for_kilometres():
    sent = replace(SBAS, vx=0.123125, vy=-0.304375, vz=0.048)
    rounded = replace(sent, vx=0.1231, vy=-0.3044)
    assert distance(rounded.position(after(60)), sent.position(after(60))) < 0.01
    assert "kilometres" in warning_of(scaled(sent, STATE[3:6], 1e-3).position, after(60))


def test_the_node_of_a_flat_orbit_may_race():
    flat = replace(J02, sat="J07", e=2e-4, i0=9e-4, delta_n=4e-7, omega_dot=-4e-7)
    assert np.isfinite(read_nav(rinex([flat])).position("J07", flat.toe)).all()
    tilted = gps.BroadcastOrbits([replace(flat, i0=0.09)])
    assert "delta_n" in tilted.report.screened[0].reason


def test_moving_a_record_without_a_clock_leaves_no_stale_epoch():
    moved = replace(G21, af0=0.0, af1=0.0, other={}, toe=after(86_400))
    assert np.isfinite(gps.BroadcastOrbits([moved]).position("G21", moved.toe)).all()
    assert "disagree" in warning_of(replace(moved, af0=1e-4).position, moved.toe)
