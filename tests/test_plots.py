"""What the figures of `gps.plot` draw, on made-up orbits whose geometry is known."""

from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import to_hex

import gps_nb as gps

SUNDAY = "2022-01-02"  # as a week begins, the angles of a record are longitudes
EQUATOR = gps.geodetic(0, 0)
RADIUS = 25e6  # m


def circle(sat, longitude=0, latitude=0):
    """A polar circle that is over this place (geocentric degrees) at its t_oe."""
    angles = {"omega0": np.radians(longitude), "m0": np.radians(latitude), "i0": np.pi / 2}
    return gps.Ephemeris(sat=sat, toe=SUNDAY, sqrt_a=5000, e=0, omega=0, **angles)


ORBITS = gps.BroadcastOrbits(
    [circle("G01", 30), circle("G02", 0, 60), circle("E03", -30), circle("G04", -178)], screen=False
)


@pytest.fixture(autouse=True)
def closed_figures():
    yield
    plt.close("all")


def names(ax):
    return {text.get_text(): tuple(text.xy) for text in ax.texts}


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def elevation(degrees):
    """Of a satellite so many degrees of arc from the receiver."""
    arc = np.radians(degrees)
    return np.degrees(np.arctan2(RADIUS * np.cos(arc) - 6_378_137, RADIUS * np.sin(arc)))


def test_the_sky_shows_what_is_above_the_horizon():
    ax = gps.plot.sky(ORBITS, SUNDAY, EQUATOR)
    drawn = names(ax)
    assert list(drawn) == ["E03", "G01", "G02"] and legend(ax) == ["Galileo", "GPS"]
    # The signal's travel time moves a satellite by a thousandth of a degree.
    assert drawn["G01"] == pytest.approx((np.pi / 2, elevation(30)), abs=2e-3)
    assert drawn["E03"] == pytest.approx((3 * np.pi / 2, elevation(30)), abs=2e-3)
    assert drawn["G02"][1] == pytest.approx(elevation(60), abs=2e-3)
    assert [tuple(dot.get_xydata()[0]) for dot in ax.lines[1::2]] == list(drawn.values())
    assert [to_hex(line.get_color()) for line in ax.lines] == ["#009e73"] * 2 + ["#0072b2"] * 4


def test_the_sky_has_north_up_and_east_to_the_right():
    ax = gps.plot.sky(ORBITS, SUNDAY, EQUATOR)
    ax.apply_aspect()
    zenith, north, east = ax.transData.transform([(0, 90), (0, 0), (np.pi / 2, 0)])
    rim = north[1] - zenith[1]
    assert rim > 0 and east - zenith == pytest.approx([rim, 0], abs=1e-6)
    labels = [label.get_text() for label in ax.get_xticklabels()]
    assert labels == ["N", "45°", "E", "135°", "S", "225°", "W", "315°"]
    assert np.degrees(ax.get_xticks()).round().tolist() == list(range(0, 360, 45))
    assert ax.get_yticks().tolist() == [30, 60] and not ax.collections
    assert [label.get_text() for label in ax.get_yticklabels()] == ["30°", "60°"]


def test_a_mask_hides_and_shades():
    ax = gps.plot.sky(ORBITS, SUNDAY, EQUATOR, mask=20)  # G02 stands at 15.8°
    assert list(names(ax)) == ["E03", "G01"] and ax.get_ylim() == (90, 0)
    shade = ax.collections[0].get_paths()[0].vertices
    assert shade.min(axis=0).tolist() == [0, 0] and shade.max(axis=0).tolist() == [2 * np.pi, 20]
    ax = gps.plot.sky(ORBITS, SUNDAY, EQUATOR, mask=-90)
    assert "G04" in names(ax) and ax.get_ylim() == (90, -90) and not ax.collections


def test_ground_tracks():
    ax = gps.plot.ground_tracks(ORBITS, SUNDAY)
    assert names(ax)["G01"] == pytest.approx((30, 0), abs=1e-6)
    assert names(ax)["G02"] == pytest.approx((0, 60.04), abs=0.005)  # geodetic latitude
    assert (ax.get_xlim(), ax.get_ylim(), ax.get_aspect()) == ((-180, 180), (-90, 90), 1)
    assert ax.get_xticks().tolist() == [-180, -120, -60, 0, 60, 120, 180]
    assert ax.get_yticks().tolist() == [-90, -60, -30, 0, 30, 60, 90]
    assert ax.get_xlabel() == "longitude (degrees east)" and legend(ax) == ["Galileo", "GPS"]
    assert ax.get_ylabel() == "latitude (degrees north)"
    coast = np.concatenate([line.get_xydata() for line in ax.lines if line.get_color() == "0.6"])
    cape_agulhas, mid_pacific = (20.0, -34.8), (-140, 10)
    assert np.hypot(*(coast - cape_agulhas).T).min() < 1
    assert np.hypot(*(coast - mid_pacific).T).min() > 10


def test_a_track_is_broken_at_the_edge_of_the_map():
    times = gps.time.span(SUNDAY, f"{SUNDAY} 00:10", 300)  # the Earth turns 1.25° in each step
    ax = gps.plot.ground_tracks(ORBITS, times, satellites="G04")
    longitude = ax.lines[-2].get_xdata()
    expected = [-178, -178, -179.25, np.nan, 179.49, 179.49]
    assert longitude == pytest.approx(expected, abs=0.005, nan_ok=True)
    assert list(names(ax)) == ["G04"] and ax.get_legend() is None


def test_the_constellation_stands_still_while_the_earth_turns():
    ax = gps.plot.constellation(ORBITS, [SUNDAY, f"{SUNDAY} 01:00"], satellites=["G01", "E03"])
    x, y, z = ax.lines[0].get_data_3d()
    assert np.degrees(np.arctan2(y, x)) == pytest.approx([30 - 15.041] * 2, abs=1e-3)
    assert np.sqrt(x**2 + y**2 + z**2) == pytest.approx([25, 25])
    assert np.ravel(ax.lines[1].get_data_3d()).tolist() == [x[1], y[1], z[1]]
    labels = [ax.get_xlabel(), ax.get_ylabel(), ax.get_zlabel()]
    assert labels == ["X (1000 km)", "Y (1000 km)", "Z (1000 km)"]
    assert legend(ax) == ["GPS", "Galileo"] and ax.get_aspect() == "equal"


def test_the_globe_is_to_scale(monkeypatch):
    ax, surfaces = plt.figure().add_subplot(projection="3d"), []
    monkeypatch.setattr(ax, "plot_surface", lambda *xyz, **_: surfaces.append(xyz))
    gps.plot.constellation(ORBITS, SUNDAY, ax=ax)
    points = np.reshape(surfaces, (3, -1))
    assert np.linalg.norm(points, axis=0) == pytest.approx(6.378137)
    assert points.max(axis=1) == pytest.approx(6.378137) == -points.min(axis=1)


@pytest.mark.parametrize(
    ("draw", "projection", "receiver"),
    [("sky", "polar", [EQUATOR]), ("ground_tracks", None, []), ("constellation", "3d", [])],
)
def test_your_own_axes_are_used(draw, projection, receiver):
    ax = plt.figure().add_subplot(projection=projection)
    assert getattr(gps.plot, draw)(ORBITS, SUNDAY, *receiver, ax=ax) is ax
    assert legend(ax) == ["Galileo", "GPS"] and len(plt.get_fignums()) == 1


FIGURES = {
    "sky": lambda *given, **options: gps.plot.sky(*given, EQUATOR, **options),
    "ground_tracks": gps.plot.ground_tracks,
    "constellation": gps.plot.constellation,
}


@pytest.mark.parametrize("draw", FIGURES.values(), ids=FIGURES)
def test_a_figure_says_what_it_leaves_out(draw):
    day = gps.time.span(SUNDAY, "2022-01-03", 3600)
    with pytest.warns(gps.OrbitWarning, match="86 of 100 answers are NaN.*max_age") as caught:
        draw(ORBITS, day)
    assert [warning.filename for warning in caught] == [__file__]
    draw(ORBITS, day, max_age=86_400, satellites="G")
    with pytest.warns(gps.OrbitWarning, match="outside"):
        draw(gps.example()[1], day)


@pytest.mark.parametrize("draw", FIGURES.values(), ids=FIGURES)
def test_an_unhealthy_satellite_is_mentioned_only_if_it_is_expected(draw):
    flagged = replace(circle("G09"), health=63)
    orbits = gps.BroadcastOrbits([circle("G01"), flagged], screen=False)
    draw(orbits, SUNDAY)
    for source, satellites in [
        (orbits, [1, 9]),
        (gps.BroadcastOrbits([flagged], screen=False), None),
    ]:
        with pytest.warns(gps.OrbitWarning, match="unhealthy"):
            draw(source, SUNDAY, satellites=satellites)
