import io
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import gps_nb as gps
from gps_nb._analysis.reference_points import sun_position
from gps_nb._orbit.range_error import body_axes
from gps_nb._precise.antennas import entries_of
from gps_nb._precise.orbits import interpolator_of
from gps_nb._precise.table import ORBIT_PREDICTED, Table
from tests import samples
from tests.made_up import G21, after, antex_text, day

C = 299_792_458
SATELLITES = ["G01", "G02", "G03", "G04", "G05"]


def antex(entries):
    return gps.read_antex(io.StringIO(antex_text(entries)))


ANTENNAS = antex([(sat, 2020, 1500, 1500) for sat in SATELLITES])


def world(clock_errors=(0, 0, 0, 0, 0), model="IGS14_2178"):
    """Flawless broadcast orbits of a point 1 m below the centre of mass, and the truth."""
    nav = gps.BroadcastOrbits(
        [r for k, sat in enumerate(SATELLITES) for r in day(replace(G21, sat=sat, m0=k))]
    )
    t = after(np.arange(-36_000, 36_000, 900))
    table, position = Table.empty(SATELLITES, t.view(np.int64), 900.0), nav.position(SATELLITES, t)
    x, _, z = body_axes(position, sun_position(t.view(np.int64)))
    table.positions[:] = position - 0.4 * x - 1.0 * z
    # The precise clock is at a point 0.5 m lower, from which ranges are shorter.
    table.clocks[:] = nav.clock(SATELLITES, t) - (0.5 + 7 + np.array(clock_errors)[:, None]) / C
    return nav, gps.PreciseOrbits(table, antenna_model=model)


def test_conventions_cancel():
    result = gps.compare(*world(), ANTENNAS)
    assert result.offsets == pytest.approx({"BLOCK IIF": 1.0}, abs=1e-6)
    assert result.summary().loc["G", ["rms_3d", "clock", "sisre"]].max() < 1e-6
    assert result.to_dataframe()["clock_offset"].to_numpy() == pytest.approx(7, abs=1e-6)
    assert "estimated" in result.notes[0]


@pytest.mark.parametrize(
    ("offsets", "radial"), [("antex", 0.5), ({"G": 1.2}, 0.2), ({"BLOCK IIF": 0.0}, -1)]
)
def test_other_offsets(offsets, radial):
    assert gps.compare(*world(), ANTENNAS, offsets=offsets).to_dataframe()[
        "radial"
    ].to_numpy() == pytest.approx(radial, abs=1e-6)


def test_one_bad_clock_spoils_nothing_else():
    result = gps.compare(*world((0, 0, 5000, 2, 0)), ANTENNAS)
    assert set(result.outliers["sat"]) == {"G03"}
    sisre = result.summary("satellite")["sisre"]
    assert sisre.tolist() == pytest.approx([0, 0, np.nan, 2, 0], abs=1e-6, nan_ok=True)


def test_without_an_antex_the_summary_says_why():
    summary = gps.compare(*world()).summary()
    assert summary[["sisre", "sisre_orbit"]].isna().all(axis=None)
    assert "No ANTEX" in str(summary) and "No ANTEX" in summary._repr_html_()


def test_a_wrong_or_incomplete_antex_warns():
    with pytest.warns(gps.OrbitWarning, match="IGS14_2178.*IGS20"):
        gps.compare(*world(model="IGS20"), ANTENNAS)
    with pytest.warns(gps.OrbitWarning, match="no entry.*G02"):
        summary = gps.compare(
            *world(), antex([("G01", 2020, 1500, 1500), ("G02", 2023, 1, 1)])
        ).summary("satellite")
    assert summary["sisre_orbit"].notna().tolist() == [True, False, False, False, False]


def test_entries_by_date_and_the_ionosphere_free_pair():
    antennas = antex([("G01", 2020, 1000, 0), ("G01", 2010, 700, 700)])
    assert antennas.offset(1, ["2015-01-01", "2021-01-01"])[:, 2] == pytest.approx(
        [0.7, 2.545728], abs=1e-6
    )


def test_the_sun_at_a_solstice():
    x, y, z = sun_position(gps.time.from_utc(["2022-06-21 12:01:49"]).view(np.int64))[
        0
    ]  # true noon
    assert np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]) == pytest.approx(
        [0, 23.44], abs=0.02
    )


@pytest.fixture(scope="module")
def main_day():
    return (
        samples.nav(samples.RINEX_3),
        samples.sp3(samples.GFZ),
        gps.read_antex(samples.path(samples.ANTEX)),
    )


def test_the_main_day(main_day):
    """An independent calculation took the ANTEX's z offsets, and for GPS those of L1 alone."""
    nav, sp3, antennas = main_day
    table = antennas.to_dataframe().query("block == 'BLOCK IIIA'")
    on_l1 = gps.Antennas(
        [
            entry._replace(offsets={"G01": entry.offsets["G01"]})
            if entry.svn in set(table["svn"])
            else entry
            for entry in entries_of(antennas)
        ],
        antennas.model,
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
    assert gps.compare(*world((0, 1, 2, 3, 4)), ANTENNAS).plot(ax, kind=kind) is ax
    assert ax.has_data() and ax.get_xlabel() and "(m)" in ax.get_xlabel() + ax.get_ylabel()


def test_predicted_orbits_are_pointed_out():
    nav, sp3 = world()
    interpolator_of(sp3).table.flags[:, 40:] = ORBIT_PREDICTED
    assert "predicted, from 2022-01-01 12:00" in str(gps.compare(nav, sp3))


def test_days_that_do_not_overlap():
    nav, sp3 = world()
    with pytest.warns(gps.OrbitWarning, match="nothing to compare"):
        assert gps.compare(nav, sp3, times="2023-01-01").summary().empty
