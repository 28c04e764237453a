import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gps_nb as gps
from tests.made_up import NOON, after

LEAPS = (
    "1981-07 1982-07 1983-07 1985-07 1988-01 1990-01 1991-01 1992-07 1993-07 1994-07 1996-01 "
    "1997-07 1999-01 2006-01 2009-01 2012-07 2015-07 2017-01"
)


@pytest.mark.parametrize(("count", "month"), list(enumerate(LEAPS.split(), 1)))
def test_each_leap_second(count, month):
    utc = after([-1, 0], np.datetime64(month, "ns"))
    assert ((gps.time.from_utc(utc) - utc) / np.timedelta64(1, "s")).tolist() == [count - 1, count]
    assert (gps.time.to_utc(gps.time.from_utc(utc)) == utc).all()


@pytest.mark.parametrize(
    "t",
    [
        "2022-01-01 12:00", "2022-01-01T12:00:00.000", "2022/1/1 12:00 GPS", "2022-01-01 11:59:42Z",
        "2022-01-01 13:59:42+02:00", "2022-01-01T06:29:42-0530", dt.datetime(2022, 1, 1, 12),
        dt.datetime(2022, 1, 1, 11, 59, 42, tzinfo=dt.UTC), np.datetime64("2022-01-01T12"),
        pd.Timestamp("2022-01-01 12:00"), pd.Timestamp("2022-01-01 20:59:42", tz="Asia/Tokyo"),
    ],
    ids=str,
)  # fmt: skip
def test_ways_to_write_noon(t):
    assert gps.time.to_gps(t) == NOON
    assert (gps.time.to_gps([[t, NOON]]) == [[NOON, NOON]]).all()


@pytest.mark.parametrize("kind", [pd.DatetimeIndex, pd.Series, list])
@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
def test_pandas_sequences(kind, zone):
    start = "2022-01-01 12:59:42" if zone else "2022-01-01 12:00"
    times = kind(pd.date_range(start, periods=3, freq="s", tz=zone))
    assert (gps.time.to_gps(times) == after([0, 1, 2])).all()


@pytest.mark.parametrize("t", [561600, 561600.0, [1, 2], np.arange(3.0)], ids=str)
def test_a_bare_number_points_to_from_week(t):
    with pytest.raises(ValueError, match="from_week"):
        gps.time.to_gps(t)


@pytest.mark.parametrize(
    "t",
    ["now", "561600", "2022-02-30", "2022-01-01 23:59:60Z", "2500-01-01", None, pd.NaT,
     np.datetime64("NaT", "ns"), np.array(["2600-01-01"], "datetime64[s]")],
    ids=str,
)  # fmt: skip
def test_what_is_not_a_time(t):
    with pytest.raises(ValueError, match=r"not a time|years"):
        gps.time.to_gps(t)


@given(st.integers(0, 5000), st.integers(0, 604_799_999_999_999))
def test_weeks_keep_every_nanosecond(week, nanoseconds):
    t = gps.time.from_week(week, 0) + np.timedelta64(nanoseconds, "ns")
    assert gps.time.to_week(t)[0] == week
    assert gps.time.from_week(*gps.time.to_week(t)) == t


def test_positions_run_evenly_through_a_leap_second():
    record = gps.Ephemeris(toe="2017-01-01", sqrt_a=5153.6, e=0.01, m0=1, omega=1, omega0=1, i0=1)
    civil = ["2016-12-31 23:59:59Z", "2016-12-31 23:59:60Z", "2017-01-01 00:00:00Z"]
    assert (record.position(civil) == record.position(after([16, 17, 18], record.toe))).all()
