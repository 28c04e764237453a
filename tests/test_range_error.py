"""`compare` on made-up orbits, clocks and antennas, whose differences are known by construction."""

import io
import pickle
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import gps_nb as gps
from gps_nb._precise.antennas import Antenna, entries_of
from gps_nb._precise.orbits import interpolator_of
from gps_nb._precise.table import MANOEUVRE, ORBIT_PREDICTED, Table
from tests import samples
from tests.made_up import NOON, after, antex_text

C = 299_792_458
SECONDS = np.arange(0, 7201, 600)  # after noon, which is every record's t_oe
CLOSE = 1e-3  # m: the Sun below is good to 0.02°, which turns 0.4 m by under a millimetre

# Name: radial, along, cross and clock error (m), and two group delays (ns).
# Within a system, the median radial error and the median clock error are zero.
ERRORS = {
    "C21": (0.0, 0.7, -0.8, 0.0, 11, -4),
    "C22": (0.5, -0.9, 1.0, -0.6, -23, 9),
    "C23": (-0.3, 1.1, 0.2, 0.9, 5, 17),
    "E01": (0.2, 0.3, 0.4, -0.2, 3, 7),
    "E02": (0.0, -0.5, 0.6, 0.3, -6, -1),
    "E03": (-0.1, 0.1, -0.2, 0.0, 8, 2),
    "G01": (0.0, 1.0, -2.0, 0.5, 4, 0),
    "G02": (-0.4, -3.0, 1.5, 0.0, -9, 0),
    "G03": (0.6, 2.5, 0.5, -1.5, 2, 0),
}
# Letter: radius (m), μ, the Earth's rate, t_oe in its own week (s), and its clocks' offset (m).
ORBITS = {
    "C": (27_900e3, 3.986004418e14, 7.292115e-5, 561_586, -30.0),
    "E": (29_600e3, 3.986004418e14, 7.2921151467e-5, 561_600, 2.0),
    "G": (26_560e3, 3.986005e14, 7.2921151467e-5, 561_600, 7.0),
}
# Letter: block, the antenna's x and y, the ANTEX's z, and the broadcast antenna's z (m).
BODIES = {
    "C": ("BEIDOU-3M", -0.2, 0.1, 1.9, 1.2),
    "E": ("GALILEO-2", 0.12, -0.05, 0.6, 0.75),
    "G": ("BLOCK IIF", 0.4, 0.0, 1.5, 1.0),
}
TILT, NODE = 0.96, 1.0


def sun(seconds):
    """The Sun's Earth-fixed direction on 2022-01-01, by the almanac's short formulas."""
    days = 8036 + (seconds - 18) / 86_400  # since 2000-01-01 12:00 UTC
    anomaly = np.radians(357.528 + 0.9856003 * days)
    longitude = np.radians(280.460 + 0.9856474 * days + 1.915 * np.sin(anomaly))
    tilt, sidereal = np.radians(23.436), np.radians(280.46062 + 360.98564737 * days)
    equator = (np.cos(longitude) + 1j * np.sin(longitude) * np.cos(tilt)) * np.exp(-1j * sidereal)
    return np.stack([equator.real, equator.imag, np.sin(longitude) * np.sin(tilt)], axis=-1)


def directions(sat):
    """Earth-fixed radial, along-track and cross-track unit vectors of a circular orbit."""
    radius, mu, rate, toe, _ = ORBITS[sat[0]]
    node = np.exp(1j * (NODE - rate * (toe + SECONDS)))

    def in_plane(angle):
        equator = (np.cos(angle) + 1j * np.sin(angle) * np.cos(TILT)) * node
        return np.stack([equator.real, equator.imag, np.sin(angle) * np.sin(TILT)], axis=-1)

    angle = int(sat[-1]) + np.sqrt(mu / radius**3) * SECONDS
    radial, along = in_plane(angle), in_plane(angle + np.pi / 2)
    return np.array([radial, along, np.cross(radial, along)])


def records_of(sat):
    first, second = np.array(ERRORS[sat][4:]) * 1e-9
    record = gps.Ephemeris(
        sat=sat, toe=NOON, sqrt_a=ORBITS[sat[0]][0] ** 0.5, e=0, m0=int(sat[-1]), omega=0,
        omega0=NODE, i0=TILT, af0=1e-4, af1=1e-11,
    )  # fmt: skip
    if sat[0] == "G":
        return [replace(record, tgd=first)]
    if sat[0] == "E":  # either clock, less its own delay, is the clock of E1
        delays = {"bgd_e5a": first, "bgd_e5b": second}
        i_nav = replace(record, message="INAV", af0=1e-4 - first + second, other=delays)
        return [replace(record, message="FNAV", other={"bgd_e5a": first}), i_nav]
    legacy = replace(record, message="D1", other={"tgd1": first, "tgd2": second})
    return [legacy, replace(record, message="CNV1", other={"tgd_b1cp": second})]


def truth(sat, errors):
    """The centre of mass (m), and the clock (s) of the ANTEX's antenna on the precise signals."""
    radius, *_, shared = ORBITS[sat[0]]
    _, x, y, antex_z, z = BODIES[sat[0]]
    *orbit_error, clock_error, delay, _ = errors[sat]
    up, towards_sun = directions(sat)[0], sun(SECONDS)
    x_axis = towards_sun - up * np.sum(towards_sun * up, axis=-1, keepdims=True)
    x_axis /= np.linalg.norm(x_axis, axis=-1, keepdims=True)
    antenna = x * x_axis + y * np.cross(x_axis, up) - z * up
    position = radius * up - antenna - np.tensordot(orbit_error, directions(sat), 1)
    clock = 1e-4 + 1e-11 * SECONDS - (antex_z - z + shared + clock_error) / C
    if sat[0] == "C":  # B1I's clock is TGD1 less than B3I's, and has this weight in their pair
        clock -= 2.94368 * delay * 1e-9
    return position, clock


def world(model="IGS14_2178", **changed):
    errors, names = ERRORS | changed, list(ERRORS)
    table = Table.empty(names, after(SECONDS).view(np.int64), 600.0)
    for row, sat in enumerate(names):
        table.positions[row], table.clocks[row] = truth(sat, errors)
    records = [record for sat in names for record in records_of(sat)]
    nav = gps.BroadcastOrbits(records, screen=False)  # no real orbit is so simple
    return nav, gps.PreciseOrbits(table, antenna_model=model)


def antennas(names=ERRORS):
    entries = [
        Antenna(sat, BODIES[sat[0]][0], "", 0, 2**62, {"any": BODIES[sat[0]][1:4]}) for sat in names
    ]
    return gps.Antennas(entries, "IGS14_2178")


def range_error(radius, radial, along, cross, clock):
    """SISRE, with weights averaged over all users who see the satellite."""
    earth = 6_378_137
    cosine = np.linspace(earth / radius, 1, 20_001)  # from the point below; even in area
    squared = (radius - earth * cosine) ** 2 / (radius**2 + earth**2 - 2 * radius * earth * cosine)
    weight = squared.mean()
    return np.sqrt((weight**0.5 * radial - clock) ** 2 + (1 - weight) / 2 * (along**2 + cross**2))


@pytest.mark.parametrize(
    ("message", "systems"),
    [(None, "CEG"), ("INAV", "CEG"), ("FNAV", "CEG"), ({"C": "CNV1", "E": "INAV"}, "CEG"),
     ("CNV1", "CEG"), ("CNAV", "CE")],
)  # fmt: skip
def test_every_column(message, systems):
    result = gps.compare(*world(), antennas(), message=message)
    table = result.to_dataframe()
    assert list(table) == [
        "sat", "time", "system", "block", "orbit", "age", "dx", "dy", "dz", "radial", "along",
        "cross", "distance", "clock", "clock_offset", "sisre_orbit", "sisre", "outlier",
    ]  # fmt: skip
    assert table["sat"].unique().tolist() == [sat for sat in ERRORS if sat[0] in systems]
    assert result.offsets == pytest.approx({BODIES[s][0]: BODIES[s][4] for s in systems}, abs=CLOSE)
    for sat, rows in table.groupby("sat"):
        radius, *_, shared = ORBITS[sat[0]]
        radial, along, cross, clock, *_ = ERRORS[sat]
        labels = rows[["system", "block", "orbit", "outlier"]].drop_duplicates()
        assert labels.to_numpy().tolist() == [[sat[0], BODIES[sat[0]][0], "MEO", False]]
        assert (rows["time"] == after(SECONDS)).all()
        dx, dy, dz = np.tensordot([radial, along, cross], directions(sat), 1).T
        expected = {
            "age": SECONDS, "dx": dx, "dy": dy, "dz": dz,
            "radial": radial, "along": along, "cross": cross,
            "distance": np.linalg.norm([radial, along, cross]),
            "clock": clock, "clock_offset": shared,
            "sisre_orbit": range_error(radius, radial, along, cross, 0),
            "sisre": range_error(radius, radial, along, cross, clock),
        }  # fmt: skip
        for column, value in expected.items():
            assert rows[column].to_numpy() == pytest.approx(value, abs=CLOSE), (sat, column)


def test_the_summary_of_a_system():
    row = gps.compare(*world(), antennas()).summary().loc["G"]
    squares = {"radial": 0.52, "along": 16.25, "cross": 6.5, "rms_3d": 23.27, "clock": 2.5}
    expected = {name: (square / 3) ** 0.5 for name, square in squares.items()}
    expected |= {"n": 39, "max_3d": 11.41**0.5, "p95_3d": 11.41**0.5, "outliers": 0}
    assert row[list(expected)].to_dict() == pytest.approx(expected, abs=CLOSE)


@pytest.mark.parametrize(
    ("offsets", "radial"), [("antex", 0.5), ({"G": 1.2}, 0.2), ({"BLOCK IIF": 0.0}, -1)]
)
def test_other_offsets(offsets, radial):
    rows = gps.compare(*world(), antennas(), offsets=offsets).to_dataframe().query("sat == 'G01'")
    assert rows["radial"].to_numpy() == pytest.approx(radial, abs=CLOSE)
    assert rows["clock_offset"].to_numpy() == pytest.approx(7 + radial, abs=CLOSE)


def test_without_an_antex_the_antenna_remains_and_the_summary_says_why():
    result = gps.compare(*world(), satellites="G01")
    assert result.to_dataframe()["radial"].to_numpy() == pytest.approx(-1, abs=CLOSE)
    assert set(result.to_dataframe()["block"]) == {"unknown"}
    summary = result.summary()
    assert summary[["sisre", "sisre_orbit"]].isna().all(axis=None)
    assert "No ANTEX" in str(summary) and "No ANTEX" in summary._repr_html_()


def test_one_bad_clock_spoils_nothing_else():
    result = gps.compare(*world(G03=(0.6, 2.5, 0.5, -5000, 0, 0)), antennas())
    assert set(result.outliers["sat"]) == {"G03"} and result.outliers.index[0] == 0
    assert result.notes[-1] == "13 outliers over 100 m, up to 5,000 m, kept out of the RMS: G03"
    summary = result.summary("satellite").loc["G01":]
    assert summary["clock"].tolist() == pytest.approx([0.5, 0, np.nan], abs=CLOSE, nan_ok=True)
    assert summary["along"].tolist() == pytest.approx([1, 3, 2.5], abs=CLOSE)


def test_one_precise_epoch_borrows_the_broadcast_velocity():
    table = Table.empty(["G01"], after(SECONDS[:1]).view(np.int64), 600.0)
    table.positions[0] = truth("G01", ERRORS)[0][:1]
    rows = gps.compare(world()[0], gps.PreciseOrbits(table), antennas()).to_dataframe()
    assert rows.loc[0, ["along", "cross"]].tolist() == pytest.approx([1, -2], abs=CLOSE)


def test_only_satellites_of_both_orbits_are_compared_unasked():
    nav = gps.BroadcastOrbits(records_of("G01") + list(gps.example()[0]), screen=False)
    result = gps.compare(nav, world()[1], times=after([900, 300, 900]))
    assert result.to_dataframe()["age"].tolist() == pytest.approx([300, 900])
    assert not [note for note in result.notes if "Not compared" in note]


def test_a_wrong_or_incomplete_antex_warns():
    with pytest.warns(gps.OrbitWarning, match="IGS14_2178.*IGS20"):
        gps.compare(*world(model="IGS20"), antennas())
    assert "a release of" in gps.compare(*world(model="IGS14_2186"), antennas()).notes[1]
    with pytest.warns(gps.OrbitWarning, match="no entry.*G02"):
        summary = gps.compare(*world(), antennas(["G01"])).summary("satellite")
    assert summary["sisre_orbit"].dropna().index.tolist() == ["G01"]


def test_an_antex_file_serves_for_antennas():
    file = io.StringIO(antex_text([("G01", 2020, 1000, 0), ("G01", 2010, 700, 700)]))
    result = gps.compare(*world(), file, satellites=1, offsets="antex")
    assert result.offsets == pytest.approx({"BLOCK IIF": 2.545728}, abs=1e-6)


def test_a_result_can_be_pickled_and_hands_out_copies():
    result = pickle.loads(pickle.dumps(gps.compare(*world(), antennas())))
    del result.to_dataframe()["sat"]
    assert len(result.summary("satellite")) == 9
    assert {type(note) for note in result.notes} == {str}


@pytest.fixture(scope="module")
def main_day():
    return (
        samples.nav(samples.RINEX_3),
        samples.sp3(samples.GFZ),
        gps.read_antex(samples.path(samples.ANTEX)),
    )


def test_the_main_day(main_day):
    """An independent calculation took the ANTEX's z offsets, and for GPS those of L1 alone."""
    nav, sp3, antex = main_day
    table = antex.to_dataframe().query("block == 'BLOCK IIIA'")
    on_l1 = gps.Antennas(
        [
            entry._replace(offsets={"G01": entry.offsets["G01"]})
            if entry.svn in set(table["svn"])
            else entry
            for entry in entries_of(antex)
        ],
        antex.model,
    )
    summary = gps.compare(nav, sp3, on_l1, offsets="antex").summary()
    assert summary["sisre"][["G", "E", "R"]].tolist() == pytest.approx([0.54, 0.13, 2.4], rel=0.03)
    assert summary["radial"][["G", "E"]].tolist() == pytest.approx([0.17, 0.14], abs=0.005)

    result = gps.compare(*main_day)
    assert result.summary().loc["G", "sisre"] < summary.loc["G", "sisre"]
    assert {"C GEO", "C IGSO", "C MEO", "J GEO", "J IGSO"} < set(result.summary("orbit").index)


def test_both_galileo_messages_give_one_clock(main_day):
    f_nav, i_nav = (
        gps.compare(*main_day, message=m).summary().loc["E", "clock"] for m in ("FNAV", "INAV")
    )
    assert abs(i_nav - f_nav) < 0.05  # the group delays themselves are about 1 m


@pytest.mark.parametrize("kind", ["time", "satellite", "age", "distribution"])
def test_figures(kind):
    ax = Figure().add_subplot()
    assert gps.compare(*world(), antennas()).plot(ax, kind=kind) is ax
    assert ax.has_data() and ax.get_xlabel() and "(m)" in ax.get_xlabel() + ax.get_ylabel()


def test_a_figure_of_one_system_leaves_out_its_outliers():
    result = gps.compare(*world(G03=(500, 0, 0, 0, 0, 0)))
    ax = result.plot(Figure().add_subplot(), kind="satellite", system="g")
    assert [name.get_text() for name in ax.get_xticklabels()] == ["G01", "G02"]
    assert ax.texts[0].get_text() == "not drawn: 13 outliers of G03"


def test_predicted_orbits_are_pointed_out():
    nav, sp3 = world()
    interpolator_of(sp3).table.flags[0, 2] = MANOEUVRE
    interpolator_of(sp3).table.flags[1, 6:] = ORBIT_PREDICTED
    assert "predicted, from 2022-01-01 13:00" in str(gps.compare(nav, sp3))


def test_days_that_do_not_overlap():
    nav, sp3 = world()
    with pytest.warns(gps.OrbitWarning, match="nothing to compare"):
        assert gps.compare(nav, sp3, times="2023-01-01").summary().empty
