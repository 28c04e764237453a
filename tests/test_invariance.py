"""An option changes only what it names, and the form of a question never changes its answer."""

import datetime as dt
import inspect
import pickle
from collections import deque
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gps_nb as gps
from tests import samples
from tests.made_up import C21, E11, G21, NOON, R01, after, moved
from tests.samples import distance, quiet

I_NAV = replace(E11, message="INAV", af0=2e-4, other={"bgd_e5b": -1.4e-8})
CNAV = replace(G21, message="CNAV", af0=3e-4, other={"isc_l2c": 2e-9})
QUANTITIES = ("position", "velocity", "acceleration", "clock", "group_delay")
TIMES = after(np.arange(-36_000, 36_000, 450))


def orbits(*records):
    return gps.BroadcastOrbits(records, screen=False)


@st.composite
def tables(draw):
    """Records of several messages at random times, each with a clock of its own to know it by."""
    records = []
    for k in range(draw(st.integers(1, 8))):
        base = draw(st.sampled_from([G21, CNAV, E11, I_NAV, C21]))
        record = moved(base, 1200 * draw(st.integers(-15, 15)), af0=k * 1e-5, af1=0)
        sent = gps.time.to_week(record.toe)[1] + 600 * draw(st.integers(-12, 2))
        other = {"sent_seconds": sent, "fit_interval": draw(st.sampled_from([4, 4, 8]))}
        records.append(replace(record, health=draw(st.sampled_from([0, 0, 0, 2])), other=other))
    return records


RULES = st.sampled_from(["nearest", "transmitted"])


@settings(max_examples=60)
@given(tables(), RULES, st.integers(0, 40_000), st.integers(0, 40_000))
def test_a_limit_never_changes_an_answer_that_is_still_given(records, select, one, other):
    nav = orbits(*records)
    with quiet():
        usual, tight, loose, endless = (
            nav.clock(nav.satellites, TIMES, select=select, max_age=limit)
            for limit in (None, min(one, other), max(one, other), np.inf)
        )
        careless = nav.clock(nav.satellites, TIMES, select=select, check_health=False)
    for fewer, more in [(tight, loose), (loose, endless), (usual, endless), (usual, careless)]:
        given = np.isfinite(fewer)
        assert (fewer[given] == more[given]).all()


@settings(max_examples=40)
@given(tables(), RULES, st.randoms(use_true_random=False))
def test_neither_do_order_company_or_shape(records, select, random):
    names = ["G21", "E11", "C21", "R09"]
    with quiet():
        whole = orbits(*records).position(names, TIMES, select=select)
        shuffled = orbits(*random.sample(records, len(records)))
        for count in (1, 5, 300):  # single answers, a loop of them, and arrays
            rows = random.choices(range(len(names)), k=count)
            columns = random.choices(range(len(TIMES)), k=count)
            sat = np.array(names)[rows]
            pairs = shuffled.position(sat, TIMES[columns], paired=True, select=select)
            # The fast kernel and the single call agree to 0.01 mm.
            assert np.allclose(pairs, whole[rows, columns], rtol=0, atol=1e-5, equal_nan=True)
        alone = orbits(*(record for record in records if record.sat == "E11"))
        found = alone.position("E11", TIMES, select=select)
    assert np.allclose(found, whole[1], rtol=0, atol=1e-5, equal_nan=True)


@pytest.mark.parametrize("select", ["nearest", "transmitted"])
def test_no_limit_lets_galileo_use_a_later_record(select):
    nav = orbits(moved(E11, -10_200), moved(E11, 600), moved(I_NAV, 1200))
    assert nav.record("E11", NOON, max_age=10_800, select=select).toe == after(-10_200)
    with pytest.raises(LookupError, match="max_age"):
        nav.record("E11", NOON, max_age=3600, select=select)
    with pytest.raises(LookupError, match="too old"):
        nav.record("E11", after(-10_800), max_age=np.inf, select=select)


def test_a_record_that_is_asked_by_itself_reaches_back_on_request():
    assert "though its t_oe is later" in E11.explain(after(-600), max_age=600).reason


def test_limits_on_a_stations_file():
    nav = samples.nav("ESBC00DNK_R_20201770000_01D_MN.rnx.gz")
    t = gps.time.span("2020-06-25", "2020-06-26", 900)
    with quiet():
        usual = nav.clock(nav.satellites, t)
        for limit in (600, 3600, 10_800, 86_400):
            limited = nav.clock(nav.satellites, t, max_age=limit)
            both = np.isfinite(usual + limited)
            assert both.sum() > 500 and (usual[both] == limited[both]).all()


@pytest.mark.parametrize("message", ["INAV", {"E": "I/NAV"}, {"galileo": "inav", "G": "LNAV"}])
@pytest.mark.parametrize("count", [1, 100])
def test_a_message_concerns_only_the_systems_that_send_it(message, count):
    nav, t = orbits(G21, CNAV, E11, I_NAV), np.full(count, NOON)
    assert nav.clock(["G21", "E11"], t, message=message)[:, 0].tolist() == [G21.af0, 2e-4]
    assert nav.clock("E11", NOON, message=message) == 2e-4
    assert nav.record("E11", NOON, message=message) == I_NAV


def test_a_message_that_a_system_sends_is_never_swapped_for_another():
    with pytest.warns(gps.OrbitWarning, match="no CNAV record"):
        assert np.isnan(orbits(G21).clock("G21", NOON, message="CNAV"))


def test_a_delay_comes_from_a_message_that_carries_it():
    nav = orbits(G21, CNAV, E11, I_NAV)
    assert nav.group_delay("E11", NOON, "bgd_e5b") == -1.4e-8
    assert (nav.group_delay([21] * 99, np.full(99, NOON), "isc_l2c", paired=True) == 2e-9).all()
    for lacking, options in [
        (nav, {"message": "FNAV"}),
        (orbits(E11, replace(I_NAV, sat="E12")), {}),
    ]:
        with pytest.warns(gps.OrbitWarning, match="does not give"):
            assert np.isnan(lacking.group_delay("E11", NOON, "bgd_e5b", **options))


@pytest.mark.parametrize(
    ("usual", "other"), [(E11, I_NAV), (G21, CNAV), (C21, replace(C21, message="CNV1"))]
)
def test_a_later_flag_in_another_message_stops_an_old_record(usual, other):
    flagged = [moved(other, t, health=2, other={"sent_seconds": 561_600 + t}) for t in (3600, 7200)]
    nav, t = orbits(usual, other, *flagged), after([60, 4000])
    with pytest.warns(gps.OrbitWarning, match="1 of 2.*flagged unhealthy in another message"):
        assert np.isfinite(nav.clock(usual.sat, t)).tolist() == [True, False]
    assert np.isfinite(nav.clock(usual.sat, t, check_health=False)).all()


def test_a_flag_on_one_signal_leaves_the_other_alone():
    flagged = [moved(I_NAV, seconds, health=2) for seconds in range(600, 7800, 600)]
    nav = orbits(E11, moved(E11, 3600), *flagged)
    assert np.isfinite(nav.clock("E11", after(np.arange(0, 9000, 300)))).all()


@pytest.mark.parametrize("quantity", QUANTITIES)
@pytest.mark.parametrize("shape", [(), (0,), (1,), (2, 0), (3, 2), (90,)])
@pytest.mark.parametrize("paired", [False, True])
def test_every_method_with_absent_satellites_and_any_shape(quantity, shape, paired):
    sat, t = np.resize(np.array(["E01", "G21"]), shape), np.full(shape, NOON)
    for nav in (orbits(G21, R01), orbits()):
        with quiet():
            found = getattr(nav, quantity)(sat, t, paired=paired)
        leading = shape if paired else shape + shape
        assert found.shape == leading + ((3,) if quantity in QUANTITIES[:3] else ())
        known = np.isfinite(found).all(axis=tuple(range(len(shape), found.ndim)))
        assert not found.size or (known == ((sat == "G21") & (len(nav) > 0))).all()


MOMENTS = [dt.datetime(2022, 1, 1, 12, minute, tzinfo=dt.UTC) for minute in (0, 30)]
NAIVE = [moment.replace(tzinfo=None) for moment in MOMENTS]
TOKYO = pa.timestamp("ms", tz="Asia/Tokyo")
CONTAINERS = {
    "pandas": pd.Series,
    "pandas index": pd.DatetimeIndex,
    "pandas in seconds": lambda t: pd.DatetimeIndex(t).as_unit("s"),
    "pandas categories": lambda t: pd.Series(t).astype("category"),
    "pandas table": lambda t: pd.DataFrame({"t": t}),
    "pandas on Arrow": lambda t: pd.Series(pd.arrays.ArrowExtensionArray(pa.array(t))),
    "polars": pl.Series,
    "polars table": lambda t: pl.DataFrame({"t": t}),
    "polars in a list": lambda t: [pl.Series(t)],
    "polars in a queue": lambda t: deque([pl.Series(t)]),
    "Arrow": pa.array,
    "Arrow in chunks": lambda t: pa.chunked_array([pa.array(t)]),
    "Arrow values": lambda t: list(pa.array(t)),
    "Arrow dictionary": lambda t: pa.array(t).dictionary_encode(),
    "Arrow table": lambda t: pa.table({"t": t}),
    "objects": lambda t: np.array(t, object),
    "text in polars": lambda t: pl.Series([moment.isoformat() for moment in t]),
}


@pytest.mark.parametrize("container", CONTAINERS.values(), ids=CONTAINERS)
def test_times_in_any_container(container):
    assert gps.time.to_gps(container(NAIVE)).ravel().tolist() == after([0, 1800]).tolist()
    assert gps.time.to_gps(container(MOMENTS)).ravel().tolist() == after([18, 1818]).tolist()


def test_zones_far_from_greenwich():
    in_polars = pl.Series(MOMENTS).dt.convert_time_zone("America/Lima")
    for column in (
        pa.array(MOMENTS, TOKYO),
        in_polars,
        pd.Series(MOMENTS).dt.tz_convert("Asia/Tokyo"),
    ):
        assert (G21.position(column) == G21.position(after([18, 1818]))).all()


@pytest.mark.parametrize(
    "t",
    [
        pl.Series([MOMENTS[0], None]),
        pa.array([MOMENTS[0], None]),
        pl.DataFrame({"zoned": MOMENTS, "naive": NAIVE}),
        np.ma.masked_array(after([0, 60]), [False, True]),
        pl.Series([1, 2]),
    ],
)
def test_what_cannot_be_read_for_certain_is_refused(t):
    with pytest.raises(ValueError, match="time"):
        G21.position(t)


@pytest.mark.parametrize(
    ("reading", "scale"),
    [
        ("11:59:46", "BDT"), ("12:00:00", "GST"), ("12:00:00", "QZSST"), ("12:00:00", "IRNWT"),
        ("12:00:19", "TAI"), ("11:59:42", "UTC"), ("14:59:42", "GLONASST"),
    ],
)  # fmt: skip
def test_a_named_scale_wherever_a_time_is_taken(reading, scale):
    (nav, sp3), text = gps.example(), f"2022-01-01 {reading} {scale}"
    assert gps.time.to_gps(text) == gps.time.from_utc(text) == replace(G21, toe=text).toe == NOON
    assert gps.time.to_gps([np.datetime64(f"2022-01-01T{reading}")], scale) == NOON
    assert gps.time.to_gps(np.array([f"2022-01-01T{reading}"], "datetime64[s]"), scale) == NOON
    assert nav.explain(21, text.lower()).time == gps.time.span(text, text, 1)[0] == NOON
    assert (sp3.position(21, [text]) == sp3.position(21, NOON)).all()


def test_beidous_own_weeks():
    assert gps.time.from_week(0, 0, "BDT") == gps.time.from_utc("2006-01-01")


@pytest.mark.parametrize("sat", [pl.Series(["G21"]), pa.array([21]), np.array([21], np.uint8)])
def test_satellites_in_any_container(sat):
    assert (orbits(G21).position(sat, NOON) == G21.position([NOON])).all()


NUMBERS = {
    "int32": lambda x: np.array([x], np.int32),
    "int64": lambda x: np.array([x], np.int64),
    "float32": lambda x: np.array([x], np.float32),
    "one int32": np.int32,
    "list": lambda x: [x],
    "decimal": Decimal,
    "objects": lambda x: np.array([x], object),
    "pandas": lambda x: pd.Series([x]),
    "pandas with gaps": lambda x: pd.Series([x], dtype="Int32"),
    "polars": lambda x: pl.Series([x], dtype=pl.Int32),
    "Arrow": lambda x: pa.array([x]),
}
WHOLE_NUMBERS = {  # each is exact in single precision too
    "mean_motion": (26_560_000, 0),
    "mean_anomaly": (1, 50_000, 50_000),
    "eccentric_anomaly": (2, 0),
    "true_anomaly": (2, 0),
    "argument_of_latitude": (1, 2),
    "harmonic_corrections": (1, 2, 3, 4, 5, 6, 7),
    "corrected_orbit": (1, 2, 26_560_000, 0, 1, 50_000, 50_000, 1, 2, 3),
    "plane_position": (26_560_000, 2),
    "node_longitude": (1, 0, 563_400, 561_600),
    "earth_fixed_position": (26_560_000, 1_000_000, 1, 2),
}


@pytest.mark.parametrize("kind", NUMBERS.values(), ids=NUMBERS)
def test_the_steps_take_any_kind_of_number(kind):
    for name, numbers in WHOLE_NUMBERS.items():
        step = pickle.loads(pickle.dumps(getattr(gps.steps, name)))
        found = np.asarray(step(*map(kind, numbers)), float).ravel()
        # Scalars and arrays may round a sine differently in its last bit.
        assert np.allclose(found, np.ravel(step(*map(float, numbers))), rtol=1e-14, atol=0), name


@pytest.mark.parametrize("hour", [np.timedelta64(1, "h"), dt.timedelta(hours=1), np.int16(3600)])
def test_a_span_of_time_counts_as_its_seconds(hour):
    assert gps.time.from_week(np.int16(2190), hour) == gps.time.from_week(2190, 3600)
    assert len(gps.time.span(NOON, after(7200), hour)) == 3
    with quiet():
        assert np.isfinite(G21.clock(after([3600, 3601]), max_age=hour)).tolist() == [True, False]


def test_single_precision_fields_are_widened_first():
    narrow = replace(G21, sqrt_a=np.float32(5153.5), m0=np.float32(1.5))
    wide = replace(G21, sqrt_a=5153.5, m0=1.5)
    assert distance(narrow.position(after(1800)), wide.position(after(1800))) == 0


def public_functions():
    for home in (gps, gps.time, gps.plot, gps.steps):
        for one in (getattr(home, name) for name in home.__all__):
            if inspect.isclass(one):
                methods = inspect.getmembers(one, inspect.isroutine)
                own = [m for name, m in methods if name[0] != "_" and hasattr(m, "__code__")]
                yield from (m for m in own if m.__module__.startswith("gps_nb"))
            elif inspect.isfunction(one):
                yield one


def test_help_shows_every_option_and_no_long_type_names():
    for function in public_functions():
        signature = inspect.signature(function)
        assert "numpy." not in str(signature), function
        if not function.__name__.startswith("from_"):  # those take the fields of the class
            assert all(p.kind != p.VAR_KEYWORD for p in signature.parameters.values()), function
    with pytest.raises(TypeError, match=r"^BroadcastOrbits.velocity\(\).*maxage"):
        orbits(G21).velocity(21, NOON, maxage=1)


@pytest.mark.parametrize("module", ["plot", "time", "steps", "symbolic", "notation", "book"])
def test_completion_offers_only_public_names(module):
    assert not {"np", "sp", "warnings", "Any"} & set(dir(getattr(gps, module)))
    assert dir(getattr(gps, module))


def test_a_place_in_single_precision():
    assert (gps.geodetic(np.float32(55), np.int8(8)) == gps.geodetic(55.0, 8.0)).all()
