from dataclasses import replace

import numpy as np
import pytest

import gps_nb as gps
from tests import samples
from tests.made_up import G21, NOON, day, read_nav, read_sp3, rinex, sp3_text
from tests.samples import distance


@pytest.mark.parametrize("e", [0.0, 1e-6, 0.02])
def test_an_orbit_of_the_model_is_recovered(e):
    assert gps.fit(read_sp3(sp3_text(day(replace(G21, e=e)))), 21, NOON).rms < 0.002  # SP3 rounding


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


def test_what_cannot_be_fitted():
    sp3 = gps.example()[1]
    with pytest.raises(ValueError, match="does not cover"):
        gps.fit(sp3, 21, "2022-01-01 13:00")
    with pytest.raises(ValueError, match="does not broadcast"):
        gps.fit(sp3, "R01", NOON)
