"""The constants and rules of every system, typed again from outside sources.

The constants are those of RTKLIB, Orekit and gnsstk; the meanings of the health bits are those of
RINEX 4.00. Rules are tried on made-up records, through the public interface.
"""

from dataclasses import replace

import numpy as np
import pytest

import gps_nb as gps
from gps_nb._core import systems
from tests.made_up import G21, NOON, R01, after

# Name, μ (m³/s²), the Earth's rate (rad/s), and the time scale of a record's epoch.
CONSTANTS = {
    "G": ("GPS", 3.986005e14, 7.2921151467e-5, "GPS"),
    "R": ("GLONASS", 3.986004418e14, 7.292115e-5, "UTC"),
    "E": ("Galileo", 3.986004418e14, 7.2921151467e-5, "GAL"),
    "C": ("BeiDou", 3.986004418e14, 7.292115e-5, "BDT"),
    "J": ("QZSS", 3.986005e14, 7.2921151467e-5, "QZS"),
    "I": ("NavIC", 3.986005e14, 7.2921151467e-5, "IRN"),
    "S": ("SBAS", 3.986005e14, 7.2921151467e-5, "GPS"),  # its polynomial uses neither number
}
# The signals of precise clocks: ANTEX names, and frequencies in MHz.
SIGNALS = {
    "G": {"G01": 1575.42, "G02": 1227.60},
    "R": {"R01": 1602, "R02": 1246},
    "E": {"E01": 1575.42, "E05": 1176.45},
    "C": {"C02": 1561.098, "C06": 1268.52},
    "J": {"J01": 1575.42, "J02": 1227.60},
    "I": {"I09": 2492.028, "I05": 1176.45},
    "S": {"S01": 1575.42, "S05": 1176.45},
}
# The lowest and the highest that each system flies, roughly, in km from the Earth's centre.
FLOWN = {
    "G": (25_800, 27_300),
    "R": (25_400, 25_600),
    "E": (21_000, 32_700),  # E14 and E18 were left in eccentric orbits
    "C": (27_800, 42_700),
    "J": (38_900, 45_500),
    "I": (42_000, 42_400),
    "S": (42_000, 42_400),
}
# Seconds of use before and after t_oe; from t_oe to a typical transmission; the width of the health
# field; and its bits that leave the orbit usable. The last is this library's choice: the flag of L5
# in CNAV, of L1C/A and L1C/B for QZSS, and all but "no ranging" and "no accuracy" for SBAS.
RULES = {
    ("G", "LNAV"): (7200, 7200, -7200, 6, []),
    ("G", "CNAV"): (7200, 7200, -5400, 3, [0]),
    ("G", "CNV2"): (7200, 7200, -5400, 1, []),
    ("R", "FDMA"): (1800, 1800, -900, 3, []),
    ("E", "FNAV"): (0, 14_400, 700, 9, []),
    ("E", "INAV"): (0, 14_400, 660, 9, []),
    ("C", "D1"): (7200, 7200, 0, 1, []),
    ("C", "D2"): (7200, 7200, 0, 1, []),
    ("C", "CNV1"): (7200, 7200, 0, 2, []),
    ("C", "CNV2"): (7200, 7200, 0, 2, []),
    ("C", "CNV3"): (7200, 7200, 0, 2, []),
    ("J", "LNAV"): (7200, 7200, -3600, 6, [0, 4]),
    ("J", "CNAV"): (7200, 7200, -3600, 3, [0]),
    ("J", "CNV2"): (7200, 7200, -3600, 1, []),
    ("I", "LNAV"): (7200, 7200, 250, 2, []),
    ("I", "L1NV"): (7200, 7200, 250, 1, []),
    ("S", "SBAS"): (360, 360, 0, 6, [1, 2, 3, 4]),
}
LEGACY = {"LNAV", "FDMA", "FNAV", "INAV", "D1", "D2", "SBAS"}
each_message = pytest.mark.parametrize(("system", "message"), RULES)


def typed(system, message, **fields):
    """A made-up record of this message, with its t_oe at noon."""
    seed = R01 if system in "RS" else G21
    plain = {"sat": f"{system}21", "message": message, "toe": NOON, "toc": NOON, "other": {}}
    return replace(seed, screen=False, **plain | fields)


def test_constants_of_nature_and_of_the_earth():
    assert systems.SPEED_OF_LIGHT == 299_792_458 and systems.EARTH_RADIUS == 6_378_137
    assert (systems.GPS_MU, systems.GPS_EARTH_RATE) == (3.986005e14, 7.2921151467e-5)
    assert (systems.GLONASS_RADIUS, systems.GLONASS_J2) == (6_378_136, 1.08262575e-3)


def test_the_built_in_example():
    """The record as broadcast, and its distance (m) from each published position."""
    nav, sp3 = gps.example()
    assert (G21.af0, G21.af1, G21.tgd) == (1.55137851834e-4, 9.09494701773e-13, -1.02445483208e-8)
    assert (G21.iode, G21.health, G21.toe) == (13, 0, NOON)
    assert G21.other == {"iodc": 13, "fit_interval": 4, "sent_seconds": 560_286, "accuracy": 2}
    assert (sp3.epochs == after(range(-7200, 7201, 900))).all()
    miss = np.linalg.norm(nav.position(21, sp3.epochs) - sp3.position(21, sp3.epochs), axis=-1)
    assert miss.round(3).tolist() == [
        1.286, 2.056, 2.580, 2.495, 2.081, 1.644, 1.392, 1.330, 1.342,
        1.396, 1.545, 1.773, 1.973, 2.028, 1.873, 1.543, 1.346,
    ]  # fmt: skip


def test_nothing_is_left_out():
    assert list(systems.SYSTEMS) == list(CONSTANTS) and list(systems.MESSAGES) == list(RULES)
    assert systems.STATE_VECTOR_SYSTEMS == "RS"


@pytest.mark.parametrize("letter", CONSTANTS)
def test_each_system(letter):
    system = systems.SYSTEMS[letter]
    assert (system.name, system.mu, system.earth_rate, system.time_scale) == CONSTANTS[letter]
    assert list(zip(system.bands, system.frequencies, strict=True)) == list(SIGNALS[letter].items())
    # The range must let every real orbit pass, and be too narrow for a gross error.
    (low, high), (lowest, highest) = np.divide(system.radius, 1000), FLOWN[letter]
    assert 0.85 * lowest < low < lowest and highest < high < 1.15 * highest


@pytest.mark.parametrize("letter", "GECJI")
def test_an_orbit_is_computed_with_its_systems_constants(letter):
    """A circle in the equator turns at √(μ/a³), and the Earth has turned since the week began."""
    _, mu, earth_rate, _ = CONSTANTS[letter]
    circle = {"sqrt_a": 5000, "e": 0, "m0": 0, "omega": 0, "omega0": 0, "i0": 0}
    record = gps.Ephemeris(sat=f"{letter}21", toe=NOON, screen=False, **circle)
    into_the_week = 561_600 + 7200 - (14 if letter == "C" else 0)
    angle = np.sqrt(mu / 25e6**3) * 7200 - earth_rate * into_the_week
    expected = [25e6 * np.cos(angle), 25e6 * np.sin(angle), 0]
    # Another system's μ would cost 2 m, and its rate 20 m.
    assert record.position(after(7200)) == pytest.approx(expected, rel=0, abs=1e-4)


@each_message
def test_age_limits(system, message):
    before, later, *_ = RULES[system, message]
    with pytest.warns(gps.OrbitWarning, match="2 of 4 answers are NaN: too old"):
        x = typed(system, message).position(
            after([-before - 0.5, 0.5 - before, later, later + 0.5])
        )
    assert np.isnan(x[:, 0]).tolist() == [True, False, False, True]


@each_message
def test_a_record_that_does_not_say_when_it_was_sent(system, message):
    nav = gps.BroadcastOrbits([typed(system, message)], screen=False)
    assert nav.to_dataframe()["sent"][0] == after(RULES[system, message][2])


@each_message
def test_each_health_bit(system, message):
    *_, width, harmless = RULES[system, message]
    healthy = typed(system, message).position(NOON)
    for bit in range(width):
        flagged = typed(system, message, health=2**bit)
        assert (flagged.position(NOON, check_health=False) == healthy).all()
        if bit in harmless:
            assert (flagged.position(NOON) == healthy).all(), bit
        else:
            with pytest.warns(gps.OrbitWarning, match="unhealthy"):
                assert np.isnan(flagged.position(NOON)).all(), bit


@pytest.mark.parametrize(("health", "usable"), [(0b001111, False), (0b011111, True), (63, False)])
def test_sbas_flags_that_were_never_received(health, usable):
    """Bit 4 says that the message which fills bits 0 to 3 is missing."""
    nav = gps.BroadcastOrbits([typed("S", "SBAS", health=health)], screen=False)
    assert nav.to_dataframe()["healthy"][0] == usable


@each_message
def test_only_a_legacy_message_fills_in_unasked(system, message):
    """Each message stands beside a legacy record that is a day too old."""
    first = next(name for letter, name in RULES if letter == system)
    stale = typed(system, first, toe=after(-86_400), toc=after(-86_400))
    nav = gps.BroadcastOrbits([stale, typed(system, message)], screen=False)
    assert nav.record(stale.sat, NOON, message=message).message == message
    if message in LEGACY:
        assert nav.record(stale.sat, NOON).message == message
    else:
        with pytest.raises(LookupError, match="too old"):
            nav.record(stale.sat, NOON)


def test_fnav_comes_before_inav():
    nav = gps.BroadcastOrbits([typed("E", "INAV"), typed("E", "FNAV")], screen=False)
    assert nav.record("E21", NOON).message == "FNAV"
