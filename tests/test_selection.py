import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gps_nb as gps
from tests import samples
from tests.made_up import G21, NOON, R01, after, day, moved
from tests.samples import distance

E01 = replace(G21, sat="E01", message="FNAV", sqrt_a=5440.6, tgd=None, other={})


def orbits(*records):
    return gps.BroadcastOrbits(records, screen=False)


def chosen(nav, sat, seconds, **options):
    try:
        return (nav.record(sat, after(seconds), **options).toe - NOON) / np.timedelta64(1, "s")
    except LookupError:
        return None


@given(st.lists(st.integers(-40, 40), min_size=1, max_size=6), st.integers(-70, 70), st.booleans())
def test_nearest_is_what_a_plain_search_finds(toes, now, galileo):
    toes, now, record = [600 * toe for toe in toes], 300 * now, E01 if galileo else G21
    allowed = [
        toe for toe in toes if (0 <= now - toe <= 14_400 if galileo else abs(now - toe) <= 7200)
    ]
    expected = min(allowed, key=lambda toe: (abs(now - toe), -toe), default=None)
    assert chosen(orbits(*(moved(record, toe) for toe in toes)), record.sat, now) == expected


def test_a_fresh_upload_with_an_earlier_toe():
    old = moved(G21, 0, other={"sent_seconds": 561_600 - 7200})
    new = moved(G21, -16, other={"sent_seconds": 561_600 - 534})
    for nav in (orbits(old, new), orbits(new, old)):
        assert chosen(nav, 21, 1200) == 0
        assert [chosen(nav, 21, t, select="transmitted") for t in (-600, 1200)] == [0, -16]


@pytest.mark.parametrize(
    ("sent", "expected"), [(-7000, 0), (604_800 - 7000, 0), (9.999e8, 0), (100, None)]
)
def test_transmission_times_at_the_start_of_a_week(sent, expected):
    nav = orbits(moved(G21, 43_200, other={"sent_seconds": sent}))
    assert chosen(nav, 21, 40_000, select="transmitted") == (None if expected is None else 43_200)


def test_saturday_midnight():
    t = after(43_200 + np.array([-900, -1, 0, 1, 900]))
    saturday, sunday = moved(G21, 39_600).position(t), moved(G21, 46_800).position(t)
    assert distance(saturday, sunday).max() < 1e-5


def test_saturday_midnight_in_real_files():
    saturday, precise = samples.nav("glob199a.15n"), samples.sp3(samples.NGA)
    rows = gps.compare(saturday, precise, times=precise.epochs[:12]).to_dataframe()
    assert len(rows) > 300 and rows["distance"].max() < 6  # the day's worst is 5 m


def test_an_unhealthy_record_does_not_revive_an_older_one():
    nav = orbits(G21, moved(G21, 3600, health=63))
    with pytest.warns(gps.OrbitWarning, match="unhealthy"):
        assert np.isnan(nav.position(21, after(3000))).all()
    assert chosen(nav, 21, 3000, check_health=False) == 3600


@pytest.mark.parametrize(
    ("record", "healthy"),
    [
        (replace(G21, sat="J02", health=1), True),
        (replace(G21, sat="J02", health=32), False),
        (replace(E01, other={"accuracy": -1}), False),
        (replace(E01, health=8), False),
        (replace(R01, health=1), False),
    ],
)
def test_health_rules(record, healthy):
    assert (chosen(orbits(record), record.sat, 60) is not None) == healthy


@pytest.mark.parametrize(("hours", "limit"), [(0, 7200), (1, 7200), (4, 7200), (6, 10_800)])
def test_fit_interval(hours, limit):
    nav = orbits(replace(G21, other={"fit_interval": hours}))
    assert [chosen(nav, 21, t) for t in (limit, limit + 1)] == [0, None]
    assert chosen(nav, 21, 50_000, max_age=50_000) == 0


def test_messages_are_kept_apart():
    i_nav = replace(E01, message="INAV", af0=2e-4, other={"bgd_e5b": 1e-9})
    nav = orbits(i_nav, E01, moved(i_nav, 20_000), G21, replace(G21, message="CNAV", af0=3e-4))
    assert nav.clock(["E01", "G21"], NOON).tolist() == [E01.af0, G21.af0]
    assert nav.clock("E01", NOON, message="I/NAV") == 2e-4
    assert nav.clock("G21", NOON, message="cnav") == 3e-4
    assert nav.record("E01", after(20_000)).message == "INAV"
    with pytest.warns(gps.OrbitWarning, match="does not give"):
        assert np.isnan(nav.group_delay("E01", NOON, "bgd_e5b", message="FNAV"))


def test_one_warning_gives_every_reason():
    nav = orbits(G21, replace(G21, sat="G05", health=1))
    with pytest.warns(gps.OrbitWarning) as caught:
        position = nav.position([21, 5, "E09"], after([0, 9000]))
    assert np.isnan(position[..., 0]).tolist() == [[False, True], [True, True], [True, True]]
    (warning,) = caught
    assert warning.filename == __file__
    assert all(
        word in str(warning.message) for word in ("5 of 6", "too old", "unhealthy", "absent")
    )


@pytest.mark.parametrize("source", gps.example(), ids=["broadcast", "precise"])
def test_shapes(source):
    t = after(np.arange(6.0).reshape(2, 3))
    assert source.position(21, NOON).shape == (3,)
    assert source.velocity([["g21"], ["G21"]], t).shape == (2, 1, 2, 3, 3)
    assert source.position([], t).shape == (0, 2, 3, 3)
    assert source.position("G21", []).shape == (0, 3)
    assert (
        distance(source.position([21] * 3, t[0], paired=True), source.position(21, t[0])).max()
        < 1e-6
    )
    with samples.quiet():
        assert np.shape(source.clock(21, NOON)) == () and source.clock([21], t).shape == (1, 2, 3)
    with pytest.raises(ValueError, match="differ in shape"):
        source.position([21, 21], t[0], paired=True)
    assert (
        pickle.loads(pickle.dumps(source)).position(21, NOON) == source.position(21, NOON)
    ).all()


def test_a_few_missing_answers_leave_the_callers_times_alone():
    t = after(np.arange(0, 7300, 10))
    t.flags.writeable = False
    with pytest.warns(gps.OrbitWarning, match="9 of 730"):
        assert np.isnan(orbits(G21).position([21] * 730, t, paired=True)[:, 0]).sum() == 9


@pytest.mark.parametrize("sat", ["X01", "G", "G100", "G00", "", 0, -1, 5.5, None, True, "G5 G6"])
def test_what_is_not_a_satellite(sat):
    with pytest.raises(ValueError, match="not a satellite"):
        orbits(G21).position(sat, NOON)


@pytest.mark.parametrize("options", [{"select": "best"}, {"message": "X"}, {"max_age": -1}])
def test_bad_options(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        orbits(*day()).position("G21", NOON, **options)


def test_explain_for_every_system():
    nav, t = samples.nav(samples.RINEX_4), "2022-01-01 12:31"
    for sat in ["G05", "R01", "E11", "C01", "C21", "J02", "I02", "S31"]:
        explanation = nav.explain(sat, t)
        assert distance(explanation.position, nav.position(sat, t)) < 1e-4
        assert "is used because" in explanation.reason and sat in explanation._repr_html_()
    with pytest.warns(gps.OrbitWarning):
        assert "unhealthy" in str(nav.explain("G11", t))
