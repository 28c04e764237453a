"""A broadcast clock that may be wrong warns, by every way in, and its position does not."""

from dataclasses import replace

import numpy as np
import pytest

import gps_nb as gps
from tests.made_up import C21, E11, G21, NOON, after, day, read_nav, rinex


def clock_warnings(nav, sat, t):
    calls = [
        lambda: nav.clock(sat, t),
        lambda: nav.clock([sat] * 3, t, relativity=True),
        lambda: nav.clock([sat] * 200, np.full(200, t), paired=True),
    ]
    assert (
        np.isfinite(nav.position(sat, t)).all() and np.isfinite(nav.position([sat] * 200, t)).all()
    )
    told = []
    for call in calls:
        with pytest.warns(gps.OrbitWarning, match="in doubt") as caught:
            assert np.isfinite(call()).all()
        told += [str(one.message) for one in caught]
    return told


@pytest.mark.parametrize("record", [G21, E11, C21], ids=lambda record: record.sat)
@pytest.mark.parametrize("places", [[0], [-1], [4, 5]])
def test_a_lost_sign_at_an_end_or_twice_running(record, places):
    records = day(record)
    for k in places:
        records[k] = replace(records[k], af0=-records[k].af0)
    for nav in (gps.BroadcastOrbits(records), read_nav(rinex(records))):
        told = clock_warnings(nav, record.sat, records[places[0]].toe)
        assert len(told) == 3 and all("from its neighbours'" in text for text in told)
        assert np.isfinite(nav.clock(record.sat, records[8].toe))


def test_a_clock_of_zeros_in_a_received_record():
    nav = read_nav(rinex([replace(G21, af0=0.0, af1=0.0)]))
    assert "both zero" in clock_warnings(nav, "G21", NOON)[0]
    assert read_nav(rinex(list(nav)), screen=False).clock("G21", NOON) == 0
    assert "both zero" in clock_warnings(gps.BroadcastOrbits(list(nav)), "G21", NOON)[0]
    (record,) = nav
    with pytest.warns(gps.OrbitWarning, match="both zero"):
        record.clock(NOON)
    (trusted,) = read_nav(rinex([record]), screen=False)
    assert trusted.clock(NOON) == gps.BroadcastOrbits([trusted]).clock("G21", NOON) == 0


@pytest.mark.parametrize(("name", "factor"), [("af0", 100), ("af1", 1e6), ("tgd", 1e9)])
def test_a_term_in_the_wrong_unit(name, factor):
    wrong = replace(G21, **{name: getattr(G21, name) * factor})
    assert name in clock_warnings(gps.BroadcastOrbits([wrong]), "G21", NOON)[0]
    with pytest.warns(gps.OrbitWarning, match=f"{name} is .* must be in seconds"):
        gps.BroadcastOrbits([wrong]).group_delay("G21", [NOON] * 100)
    assert "looks wrong" in repr(wrong)
    assert np.isfinite(replace(wrong, screen=False).clock(after(60)))


@pytest.mark.parametrize("slip", [{"af1": 1e-8}, {"af2": 9e-13}])
def test_a_wrong_rate_among_sound_neighbours(slip):
    records = day()
    records[3] = replace(records[3], **slip)
    nav = gps.BroadcastOrbits(records)
    assert "af1 or af2" in clock_warnings(nav, "G21", records[3].toe)[0]
    assert len(nav.report.notes) == 1
    with pytest.warns(gps.OrbitWarning, match="af1 or af2"):
        nav.record("G21", records[3].toe)


def test_a_delay_is_doubted_when_another_message_supplies_it():
    nav = gps.BroadcastOrbits([E11, replace(E11, message="INAV", other={"bgd_e5b": -14.67})])
    with pytest.warns(gps.OrbitWarning, match="bgd_e5b is -14.7"):
        nav.group_delay("E11", after(60), "bgd_e5b")
