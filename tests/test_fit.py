from dataclasses import replace

import numpy as np
import pytest

import gps_nb as gps
from gps_nb._precise.table import Table
from tests import samples
from tests.made_up import G21, NOON, after, day, read_nav, read_sp3, rinex, sp3_text
from tests.samples import distance


@pytest.mark.parametrize("e", [0.0, 1e-6, 0.02])
def test_an_orbit_of_the_model_is_recovered(e):
    assert gps.fit(read_sp3(sp3_text(day(replace(G21, e=e)))), 21, NOON).rms < 0.002  # SP3 rounding


@pytest.mark.parametrize(
    ("sat", "sqrt_a", "i0"), [("E11", 5440.6, 0.98), ("C21", 5282.6, 0.96), ("C01", 6493.4, 0.09)]
)
def test_another_systems_orbit_and_clock_are_recovered(sat, sqrt_a, i0):
    true = replace(G21, sat=sat, message=None, sqrt_a=sqrt_a, i0=i0, af1=1e-10, other={})
    true = replace(true, screen=False)
    t = after(np.arange(-7200, 7201, 600))
    table = Table.empty([sat], t.view(np.int64), 600.0)
    table.positions[0], table.clocks[0] = (
        true.position(t, max_age=7200),
        true.clock(t, max_age=7200),
    )
    fitted = gps.fit(gps.PreciseOrbits(table), sat, NOON).ephemeris
    assert (fitted.message, fitted.other) == (true.message, {})
    assert distance(fitted.position(t, max_age=7200), table.positions[0]).max() < 0.01
    assert [fitted.af0, fitted.af1] == pytest.approx([true.af0, 1e-10], rel=1e-9, abs=0)


def test_all_of_gps():
    sp3 = samples.sp3(samples.IGS)
    rms = [gps.fit(sp3, sat, NOON).rms for sat in sp3.satellites]
    assert np.median(rms) < 0.3 and max(rms) < 1


def test_every_keplerian_satellite_survives_rinex_and_screening():
    sp3 = samples.sp3(samples.GFZ)
    fits = [gps.fit(sp3, sat, NOON, span=7200) for sat in sp3.satellites if sat[0] != "R"]
    nav = read_nav(rinex([fit.ephemeris for fit in fits]))
    assert not nav.report.screened
    for fit in fits:
        sat, t = fit.ephemeris.sat, fit.times[24:]
        limit = 3 if sat in ("E14", "E18") else 0.3  # the eccentric pair strains the model
        assert distance(nav.position(sat, t), sp3.position(sat, t)).max() < limit, sat
