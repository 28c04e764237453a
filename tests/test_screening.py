"""Each kind of bad record, planted in a clean day of each system, made up and real."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import gps_nb as gps
from gps_nb._orbit.fitting import starting_elements
from tests import samples
from tests.made_up import G21, R01, after, day, moved

PAIRS = {
    "G": ("G05", "G13"), "R": ("R01", "R05"), "E": ("E11", "E24"), "C": ("C21", "C30"),
    "C GEO": ("C01", "C03"), "J": ("J02", "J03"), "I": ("I02", "I09"), "S": ("S23", "S36"),
}  # fmt: skip


@cache
def clean_day():
    return list(samples.nav(samples.RINEX_2023))


@cache
def real_day(sat):
    records = [r for r in clean_day() if r.sat == sat and r.message != "INAV"]
    return sorted(records, key=lambda r: r.toe)


SHAPES = {"G": (5153.6, 0.96), "E": (5440.6, 0.98), "C": (5282.6, 0.96), "J": (6493, 0.72),
          "I": (6493, 0.5)}  # fmt: skip


@cache
def made_up_day(sat, place):
    """The records of a satellite, which is at one of several places."""
    if sat[0] in SHAPES:
        sqrt_a, i0 = SHAPES[sat[0]]
        return day(replace(G21, sat=sat, message=None, sqrt_a=sqrt_a, i0=i0, m0=place))
    if sat[0] == "S":
        x, y = 42_164e3 * np.cos(place), 42_164e3 * np.sin(place)
        still = {"x": x, "y": y, "z": 0, "vx": 0, "vy": 0, "vz": 0}
        return [gps.StateVector(sat=sat, toe=after(256 * k), **still) for k in range(12)]
    seed, t = replace(R01, ay=0, az=0), after(1800 * np.arange(12), R01.toe)
    later = after(3600 * place, t)
    states = np.hstack([seed.position(later, max_age=1e5), seed.velocity(later, max_age=1e5)])
    names = ("x", "y", "z", "vx", "vy", "vz")
    return [
        gps.StateVector(sat=sat, toe=toe, **dict(zip(names, state, strict=True)))
        for toe, state in zip(t, states, strict=True)
    ]


@pytest.fixture(params=[*PAIRS, *(f"made-up {letter}" for letter in "GRECJIS")])
def pair(request):
    """The records of two satellites, each in order of time."""
    if request.param in PAIRS:
        own, other = map(real_day, PAIRS[request.param])
    else:
        own, other = map(made_up_day, PAIRS[request.param[-1]], (0, 2))
    assert len(own) > 10 and not gps.BroadcastOrbits(own + other).report.screened
    return own, other


def screened(good, bad):
    """The reasons, after checking that the bad records are screened and no others."""
    nav = gps.BroadcastOrbits([*good, *bad])
    assert nav.to_dataframe()["screened"].tolist() == [False] * len(good) + [True] * len(bad)
    return " ".join(finding.reason for finding in nav.report.screened)


def doubted(records):
    """The reason against each doubted record, after checking that none is screened."""
    report = gps.BroadcastOrbits(records).report
    assert not report.screened
    return [note.reason for note in report.notes]


def test_impossible(pair):
    own, other = pair
    change = {"sqrt_a": 2600.0} if hasattr(own[0], "e") else {"vx": 9000.0}
    assert "impossible" in screened(
        own[2:] + other, [replace(own[0], **change), replace(own[1], af0=1.5)]
    )


LARGEST = {
    "e": 0.3, "i0": 1.5, "m0": 7, "omega": 7, "omega0": 7, "delta_n": 2e-7, "omega_dot": 2e-7,
    "idot": 5e-8, "a_dot": 10, "n_dot": 1e-10, "cuc": 1e-3, "cus": 1e-3, "cic": 1e-3, "cis": 1e-3,
    "crc": 20_000, "crs": 20_000, "af0": 0.1, "af1": 1e-6, "af2": 1e-12,
    "ax": 0.1, "ay": 0.1, "az": 0.1,
}  # fmt: skip


@pytest.mark.parametrize(("name", "largest"), LARGEST.items())
def test_the_bound_of_each_field(name, largest):
    record = R01 if name in ("ax", "ay", "az") else replace(G21, message="CNAV")

    def refused(value):
        findings = gps.BroadcastOrbits([replace(record, **{name: value})]).report.screened
        return any(finding.reason.startswith(f"impossible: {name} is") for finding in findings)

    assert not refused(largest) and refused(1.001 * largest) and refused(-1.001 * largest)


@pytest.mark.parametrize("start", [0, 0.4, 0.75])
@pytest.mark.parametrize("share", [0, 0.25])
def test_filed_under_another_satellite(pair, start, share):
    own, other = pair
    first, last = (other[int((len(other) - 1) * part)].toe for part in (start, start + share))
    bad = [replace(r, sat=own[0].sat) for r in other if first <= r.toe <= last]
    assert screened([r for r in own if not first <= r.toe <= last] + other, bad)


def test_a_copy_beside_the_right_record(pair):
    own, other = pair
    assert screened(own + other, [replace(other[5], sat=own[0].sat)])


def test_another_orbit_whose_owner_is_absent(pair):
    own, other = pair
    assert screened(own, [replace(r, sat=own[0].sat) for r in other[4:7]])


@pytest.mark.parametrize("seconds", [-2, 16, 600])
@pytest.mark.parametrize("place", [0, 5, -1])
def test_a_time_tag_that_is_off(pair, seconds, place):
    own, other = pair
    record = own[place]
    late = replace(record, toe=after(seconds, record.toe), toc=after(seconds, record.toc))
    if record.sat in ("C01", "S23"):
        # These hang still, so that a wrong tag may do no harm. If it does, it must be found.
        nav = gps.BroadcastOrbits([*own, late])
        t = after(np.arange(-300, 301, 60), late.toe)
        with samples.quiet():
            miss = samples.distance(nav.position(late.sat, t), record.position(t, max_age=1000))
        assert not (miss > 1000).any()
    else:
        assert screened(own + other, [late])


def test_a_clock_that_leaves_and_comes_back(pair):
    own, other = pair
    assert "clock" in screened(own[:5] + own[6:] + other, [replace(own[5], af0=own[5].af0 + 5e-5)])


def test_a_clock_that_jumps_and_stays(pair):
    own, _ = pair
    assert screened(own[:5] + [replace(r, af0=r.af0 + 5e-5) for r in own[5:]], []) == ""


def test_a_wrong_rate_is_found_though_the_position_at_toe_is_right():
    records = day()
    assert screened(records, [replace(records[4], delta_n=G21.delta_n + 2e-8)])


def test_a_wrong_track_that_runs_beside_the_right_one_all_day():
    wrong = [moved(record, 0, omega_dot=G21.omega_dot - 1e-8) for record in day()]
    assert screened(day() + day(), wrong)


def test_unhealthy_records_bear_witness():
    records = [replace(record, health=63) for record in day()]
    assert screened(records[:5] + records[6:], [replace(records[5], health=0, m0=1.0)])


def across_a_burn(push, records_after):
    """A day's records before and after a push (m/s) along the path."""
    before = day()[: 12 - records_after]
    burn = moved(before[-1], 0)
    position, velocity = burn.position(burn.toe), burn.velocity(burn.toe)
    constants = gps.time.to_week(burn.toe)[1], 3.986005e14, 7.2921151467e-5
    old, new = (
        starting_elements(position, velocity * (1 + dv / 3000), *constants) for dv in (0, push)
    )
    changes = {
        n: float(getattr(burn, n) + getattr(new, n) - getattr(old, n))
        for n in gps.steps.PARAMETERS[:6]
    }
    later = [moved(replace(burn, **changes), 7200 * (k + 1)) for k in range(records_after)]
    with samples.quiet():
        old, new = (record.position(later[0].toe) for record in (before[-1], later[0]))
    assert samples.distance(old, new) > 300
    return before, later


@pytest.mark.parametrize("push", [0.15, 1.0, 10.0])
def test_a_manoeuvre_that_lasts_is_kept(push):
    before, later = across_a_burn(push, 6)
    assert not doubted(before + later)


@pytest.mark.parametrize("records_after", [1, 2])
@pytest.mark.parametrize("push", [0.15, 1.0])
def test_a_manoeuvre_at_the_end_is_doubted_unless_announced(records_after, push):
    before, later = across_a_burn(push, records_after)
    reasons = doubted(before + later)
    assert len(reasons) == records_after and "may be a manoeuvre" in reasons[0]
    assert not doubted([*before[:-1], replace(before[-1], health=63), *later])


def test_a_record_after_an_announced_burn_is_kept_though_the_paths_do_not_meet():
    """The flagged records go on describing the old orbit for hours after the burn."""
    _, (*_, last) = across_a_burn(0.15, 5)
    old = day()[:11]
    assert screened(old, [last])
    assert not doubted([*old[:6], *(replace(record, health=63) for record in old[6:]), last])


@pytest.mark.parametrize(("degrees", "possible"), [(0.1, True), (1, False)])
def test_no_engine_turns_an_orbit_by_a_degree(degrees, possible):
    """Paths that differ in inclination meet at the node. A degree takes 68 m/s."""
    at_the_node = replace(G21, m0=-G21.omega, e=0.001)
    before = [moved(at_the_node, 3600 * hours) for hours in (-5, -3, -1)]
    turned = moved(at_the_node, 7200, i0=G21.i0 + np.radians(degrees))
    assert doubted([*before, turned]) if possible else screened(before, [turned])


def test_a_wrong_record_after_a_pause_does_not_take_the_earlier_pass_with_it():
    """3 km is within the limit of agreement across the pause, and far over it for neighbours."""
    earlier = [moved(G21, 3600 * hours) for hours in (-22, -20)]
    later = [moved(G21, 3600 * hours) for hours in (2, 4, 6, 8)]
    assert screened(earlier + later, [moved(G21, 0, omega=G21.omega + 3000 / 26.56e6)])


def test_a_name_that_passes_to_another_spacecraft():
    old, new = ([moved(r, 7200 * k) for k in range(20)] for r in (G21, moved(G21, 160_000, m0=0.0)))
    assert screened(old + new[:-1], []) == ""


def test_a_lone_record_and_a_fresh_upload_are_kept():
    assert screened([G21], []) == ""
    assert screened([*day(), moved(G21, -16, crc=G21.crc + 5)], []) == ""


def test_two_satellites_with_one_record_are_both_doubted():
    first, second = doubted([G21, replace(G21, sat="G05")])
    assert "G05 has the same orbit" in first and "G21 has the same orbit" in second


@pytest.mark.parametrize(("half_hours", "compared"), [(2, True), (3, False)])
def test_glonass_satellites_are_compared_for_an_hour(half_hours, compared):
    records = made_up_day("R01", 0)
    assert len(doubted([records[0], replace(records[half_hours], sat="R02")])) == 2 * compared


def test_sbas_numbers_may_share_a_spacecraft():
    assert screened(made_up_day("S23", 0) + made_up_day("S36", 0)[:3], []) == ""


def test_a_copy_is_found_by_the_owners_nearest_record():
    owner = [moved(G21, 3600 * hours) for hours in (-30, -15, 0, 15, 30)]
    for hours in (-22, -8, 7, 23):
        assert "orbit of G21" in screened(owner, [moved(G21, 3600 * hours, sat="G05")])


@pytest.mark.parametrize(("between", "joined"), [(23, True), (24, False)])
def test_a_track_is_joined_across_so_many_wrong_runs(between, joined):
    wrong = [moved(G21, 64 * k, omega=0.1 * k) for k in range(1, between + 1)]
    nav = gps.BroadcastOrbits([G21, moved(G21, 7200), *wrong])
    assert len(nav.report.screened) == (between if joined else 0)
    assert len(nav.report.notes) == (0 if joined else between + 2)


def test_copies_of_one_orbit_are_joined_among_many_of_one_time():
    wrong = [replace(G21, m0=0.01 * k) for k in range(30)]
    report = gps.BroadcastOrbits([G21, *wrong, G21]).report
    assert report.screened and len(report.screened) + len(report.notes) == 30


def test_rivals_are_not_joined_by_records_far_apart():
    """600 m is over the limit for neighbours, but within it for records 6 h apart."""
    shifted = [moved(r, 0, omega=G21.omega + 600 / 26.56e6) for r in day()]
    assert "0.6 km" in screened(day()[:4] + day()[7:], shifted[4:7])


def test_the_strongest_rival_gives_the_reason():
    late = replace(G21, toe=after(16), toc=after(16))
    elsewhere = [moved(G21, seconds, m0=0.0) for seconds in (-600, -600)]
    nav = gps.BroadcastOrbits([*day(), *elsewhere, late])
    assert nav.report.screened[-1].reason == "its time tag is 16 s late"


def test_a_wrong_track_does_not_condemn_a_weaker_one():
    """The record of the evening is beyond the right track's reach, but not the wrong one's."""
    right = [moved(G21, 3600 * hours) for hours in (-6, -4, -2, 0)]
    wrong = [moved(replace(G21, m0=0.0), 3600 * hours) for hours in (2, 4)]
    assert screened([*right, moved(G21, 3600 * 26)], wrong)


def test_the_warning_blames_screening():
    nav = gps.BroadcastOrbits([replace(G21, e=0.5)])
    with pytest.warns(gps.OrbitWarning, match="screened"):
        assert np.isnan(nav.position("G21", G21.toe)).all()


def test_an_upload_after_a_burn_may_be_dated_just_before_the_last_flagged_record():
    def sent(record, seconds, **changes):
        return replace(record, other={"sent_seconds": 561_600 + seconds}, **changes)

    old = [sent(moved(G21, t), t - 7200, health=63 * (t > -7200)) for t in range(-21_600, 1, 3600)]
    new = moved(replace(G21, omega=G21.omega + 4400 / 26.56e6), -16)
    assert not gps.BroadcastOrbits([*old, sent(new, -4000)]).report.screened
    assert screened(old, [sent(new, -9000)])  # the old orbit was still being sent after it
