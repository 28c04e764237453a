import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gps_nb as gps
from gps_nb._broadcast.orbits import catalogue_of
from gps_nb._orbit.model import keplerian_position
from tests import samples
from tests.made_up import G21, NOON, after, day
from tests.samples import distance

TENTH_OF_A_MILLIMETRE = 1e-4


def within(size):
    return st.floats(-size, size)


RECORDS = st.builds(
    gps.Ephemeris, sat=st.sampled_from(["G01", "C01", "J02"]), toe=st.just(NOON),
    screen=st.just(False),
    sqrt_a=st.floats(4400, 6900), e=st.floats(0, 0.04) | st.floats(0, 0.3) | st.floats(0, 0.85),
    i0=within(1.5), delta_n=within(2e-7), omega_dot=within(2e-7), idot=within(5e-8),
    **dict.fromkeys(["m0", "omega", "omega0"], within(7) | st.just(np.pi)),
    **dict.fromkeys(["cuc", "cus", "cic", "cis"], within(7e-5) | within(1e-3)),
    crc=within(2e4), crs=within(2e4), a_dot=within(1), n_dot=within(1e-12),
)  # fmt: skip


def plain(record, tk):
    return keplerian_position(catalogue_of(record).records.elements(0), np.asarray(tk, float))


@given(RECORDS, st.integers(-30 * 86_400, 30 * 86_400), st.sampled_from([0, 1, 30, 100, 3000]))
def test_any_accepted_orbit_at_any_age(record, start, step):
    tk = start + step * np.arange(120)
    expected, t = plain(record, tk), after(tk)
    assert distance(record.position(t, max_age=np.inf), expected).max() < TENTH_OF_A_MILLIMETRE
    assert (
        distance(record.position(t[:9], max_age=np.inf), expected[:9]).max() < TENTH_OF_A_MILLIMETRE
    )
    assert distance(record.position(t[0], max_age=np.inf), expected[0]) < TENTH_OF_A_MILLIMETRE


@pytest.mark.parametrize(
    "name", [*samples.named("formats/nav"), samples.RINEX_4, samples.RINEX_2023]
)
def test_every_real_record(name):
    nav = samples.nav(name)
    records = catalogue_of(nav).records
    usable = np.flatnonzero(records.keplerian & records.computable)
    for index, tk in [
        (usable.repeat(4), np.tile([-86_400, -7200, 0, 14_400], len(usable))),
        (usable[::20].repeat(90), np.tile(np.arange(-45, 45) * 80, len(usable[::20]))),
    ]:
        fast = catalogue_of(nav).evaluator.motion(index, records.toe[index] + tk * 10**9)
        assert (
            distance(fast, keplerian_position(records.elements(index), tk)) < TENTH_OF_A_MILLIMETRE
        ).all()


def test_the_answer_does_not_depend_on_what_else_is_asked():
    nav, t = gps.BroadcastOrbits(day()), after(np.arange(-43_200, 43_200, 0.5))
    whole, order = nav.position("G21", t), np.random.default_rng(1).permutation(len(t))
    assert distance(nav.position("G21", t[order]), whole[order]).max() < 1e-5
    assert distance([nav.position("G21", one) for one in t[::997]], whole[::997]).max() < 1e-5


def test_memory_beyond_the_result_is_bounded():
    t = after(np.linspace(-7000, 7000, 1_000_000))
    tracemalloc.start()
    result = gps.BroadcastOrbits([G21]).position(["G21"] * 3, t)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak - result.nbytes < 50e6
