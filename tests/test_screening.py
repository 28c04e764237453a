"""Each kind of bad record, planted in a clean day of each system."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import gps_nb as gps
from gps_nb._orbit.jacobian import starting_elements
from tests import samples
from tests.made_up import G21, after, day, moved

PAIRS = {
    "G": ("G05", "G13"), "R": ("R01", "R05"), "E": ("E11", "E24"), "C": ("C21", "C30"),
    "C GEO": ("C01", "C03"), "J": ("J02", "J03"), "I": ("I02", "I09"), "S": ("S23", "S36"),
}  # fmt: skip


@cache
def clean_day():
    return list(samples.nav(samples.RINEX_2023))


@pytest.fixture(params=PAIRS)
def pair(request):
    """The records of two satellites, each in order of time."""
    own, other = (
        sorted(
            (r for r in clean_day() if r.sat == sat and r.message != "INAV"), key=lambda r: r.toe
        )
        for sat in PAIRS[request.param]
    )
    assert len(own) > 10 and not gps.BroadcastOrbits(own + other).report.screened
    return own, other


def screened(good, bad):
    """The reasons, after checking that the bad records are screened and no others."""
    nav = gps.BroadcastOrbits([*good, *bad])
    assert nav.to_dataframe()["screened"].tolist() == [False] * len(good) + [True] * len(bad)
    return " ".join(finding.reason for finding in nav.report.screened)


def test_impossible(pair):
    own, other = pair
    change = {"sqrt_a": 2600.0} if hasattr(own[0], "e") else {"vx": 9000.0}
    assert "impossible" in screened(
        own[2:] + other, [replace(own[0], **change), replace(own[1], af0=1.5)]
    )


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


@pytest.mark.parametrize("records_after", [1, 2, 6])
@pytest.mark.parametrize("push", [0.15, 1.0, 10.0])
def test_a_manoeuvre_is_kept(records_after, push):
    before = day()[: 12 - records_after]
    burn = moved(before[-1], 3600)
    position, velocity = burn.position(burn.toe), burn.velocity(burn.toe)
    constants = gps.time.to_week(burn.toe)[1], 3.986005e14, 7.2921151467e-5
    old, new = (
        starting_elements(position, velocity * (1 + dv / 3000), *constants) for dv in (0, push)
    )
    changes = {
        n: float(getattr(burn, n) + getattr(new, n) - getattr(old, n))
        for n in gps.steps.PARAMETERS[:6]
    }
    later = [moved(replace(burn, **changes), 3600 + 7200 * k) for k in range(records_after)]
    assert (
        samples.distance(later[0].position(later[0].toe), before[-1].position(later[0].toe)) > 300
    )
    assert screened(before + later, []) == ""


def test_a_name_that_passes_to_another_spacecraft():
    old, new = ([moved(r, 7200 * k) for k in range(20)] for r in (G21, moved(G21, 160_000, m0=0.0)))
    assert screened(old + new[:-1], []) == ""


def test_a_lone_record_and_a_fresh_upload_are_kept():
    assert screened([G21], []) == ""
    assert screened([*day(), moved(G21, -16, crc=G21.crc + 5)], []) == ""


def test_two_satellites_with_one_record_both_lose():
    assert "one must be wrong" in screened([], [G21, replace(G21, sat="G05")])


def test_the_warning_blames_screening():
    nav = gps.BroadcastOrbits([replace(G21, e=0.5)])
    with pytest.warns(gps.OrbitWarning, match="screened"):
        assert np.isnan(nav.position("G21", G21.toe)).all()
