from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pyrtklib as rtk
import pytest

import gps_nb as gps
from tests.made_up import G21, NOON, after


def array(values):
    made = rtk.Arr1Ddouble(len(values))
    for k, value in enumerate(values):
        made[k] = value
    return made


@pytest.mark.parametrize("place", [(52, 4.4, 50), (-33.9, 151.2, 0), (0, -179.9, 9000)])
def test_angles_and_dilution_agree_with_rtklib(place):
    made_up = [replace(G21, sat=k + 1, omega0=k % 6, m0=0.2 * k) for k in range(32)]
    nav = gps.BroadcastOrbits(made_up)
    receiver = gps.geodetic(*place)
    seen = gps.look_angles(nav, nav.satellites, NOON, receiver)
    geodetic, angles, theirs, dop = array([0] * 3), array([0] * 2), [], array([0] * 4)
    rtk.ecef2pos(array(receiver), geodetic)
    assert [*np.degrees([geodetic[0], geodetic[1]]), geodetic[2]] == pytest.approx(place, abs=1e-4)
    for position, distance in zip(seen.position, seen.range, strict=True):
        rtk.satazel(geodetic, array((position - receiver) / distance), angles)
        theirs += [angles[0], angles[1]]
    assert np.degrees(theirs) == pytest.approx(
        np.ravel([seen.azimuth, seen.elevation], "F"), abs=1e-8
    )
    rtk.dops(32, array(theirs), np.radians(10), dop)
    assert seen.dop(10)[:4] == pytest.approx([dop[k] for k in range(4)], rel=1e-9)


def test_both_orbit_objects_and_a_moving_receiver():
    t, path = after([0, 60, 120]), gps.geodetic([20, 21, 22], -157)
    broadcast, precise = (gps.look_angles(orbits, [21], t, path) for orbits in gps.example())
    assert broadcast.range.shape == (1, 3) and np.abs(broadcast.range - precise.range).max() < 2
    assert (
        broadcast.elevation[0, 1] == gps.look_angles(gps.example()[0], 21, t[1], path[1]).elevation
    )
    assert np.isnan(broadcast.dop().pdop).all()


@pytest.mark.parametrize("orbits", gps.example(), ids=["broadcast", "precise"])
def test_figures_draw_the_track(orbits):
    t, receiver = after(np.arange(-7200, 7201, 600)), gps.geodetic(21, -157)
    sky = gps.plot.sky(orbits, t, receiver)
    assert np.nanmax(sky.lines[0].get_ydata()) > 20
    assert np.nanmax(gps.plot.ground_tracks(orbits, t).lines[-2].get_ydata()) == pytest.approx(
        55, abs=1
    )
    assert gps.plot.constellation(orbits, t).name == "3d"
    plt.close("all")
