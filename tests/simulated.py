"""Made-up orbits of every kind, integrated with forces that the screening does not know."""

import io
from functools import cache

import numpy as np
from scipy.integrate import solve_ivp

import gps_nb as gps
from gps_nb._precise.table import Table
from tests.made_up import after

MU, MOON_MU, RADIUS, J2, EARTH_RATE = 3.986004418e14, 4.9e12, 6_378_137, 1.08263e-3, 7.292115e-5
ORBITS = {  # semi-major axis (m), eccentricity, inclination (degrees)
    "GPS": (26_560e3, 0.02, 55),
    "eccentric Galileo": (27_977e3, 0.166, 50),
    "geostationary": (42_164e3, 0.0003, 1),
    "QZSS": (42_164e3, 0.075, 41),
    "LAGEOS": (12_270e3, 0.004, 110),
    "low": (6_830e3, 0.001, 89),
    "Molniya": (26_560e3, 0.72, 63),
}


def _rates(t, state, thrust):
    r, v = state[:3], state[3:]
    size = np.linalg.norm(r)
    flattening = 1.5 * J2 * (RADIUS / size) ** 2 * (np.array([1, 1, 3]) - 5 * (r[2] / size) ** 2)
    moon = 3.7e8 * np.array([np.cos(2.7e-6 * t), 0.9 * np.sin(2.7e-6 * t), 0.4])
    tide = (moon - r) / np.linalg.norm(moon - r) ** 3 - moon / np.linalg.norm(moon) ** 3
    push = thrust * v / np.linalg.norm(v)
    return [*v, *(-MU * r / size**3 * (1 + flattening) + MOON_MU * tide + push)]


@cache
def _legs(kind, stop, burn):
    a, e, inclination = ORBITS[kind]
    speed, tilt = np.sqrt(MU / a * (1 - e) / (1 + e)), np.radians(inclination)
    state = [a * (1 + e), 0, 0, 0, speed * np.cos(tilt), speed * np.sin(tilt)]
    spans = [(0, stop, 0)]
    if burn:
        start, duration, gain = burn
        end = start + duration
        spans = [(0, start, 0), (start, end, gain / duration), (end, max(stop, end + 1), 0)]
    legs = []
    for *span, thrust in spans:
        leg = solve_ivp(_rates, span, state, "DOP853", dense_output=True, args=[thrust], rtol=1e-13)
        state = leg.y[:, -1]
        legs.append((span[0], leg.sol))
    return legs


def positions(kind, seconds, burn=None):
    """Earth-fixed (m). A `burn` is its start (s), its duration (s) and the speed gained (m/s)."""
    path = np.empty((3, len(seconds)))
    for start, leg in _legs(kind, seconds[-1], burn):
        path[:, seconds >= start] = leg(np.append(start, seconds[seconds >= start]))[:3, 1:]
    turned = (path[0] + 1j * path[1]) * np.exp(-1j * EARTH_RATE * seconds)
    return np.stack([turned.real, turned.imag, path[2]], axis=1)


def sp3_of(seconds, positions, clocks=np.nan, velocities=np.nan):
    """The file of one satellite, L01, at these seconds after noon."""
    table = Table.empty(["L01"], after(seconds).view(np.int64), 0.0)
    table.positions[0], table.clocks[0], table.velocities[0] = positions, clocks, velocities
    gps.write_sp3(gps.PreciseOrbits(table), file := io.BytesIO())
    return file.getvalue()
