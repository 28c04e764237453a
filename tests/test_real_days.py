"""Whole days against precise orbits. The figures come from an independent calculation."""

import numpy as np
import pytest

import gps_nb as gps
from gps_nb._broadcast.orbits import catalogue_of
from tests import samples
from tests.samples import nav, sp3

ESBJERG = "ESBC00DNK_R_20201770000_01D_MN.rnx.gz"
MATCHED = [
    ("ifag0770.01n", "igs11060.sp3"),
    ("brdc2790.08n", "COD15000.EPH.Z"),
    ("brdc0910.09n", "esa15253.sp3"),
    ("brdc0910.09g", "igl15253.sp3"),
    ("brdc1820.10n", "igs15904.sp3"),
    ("glob200a.15n", samples.NGA),
    (ESBJERG, "Sta21114.sp3.gz"),
    (ESBJERG, "COD0MGXFIN_20201770000_01D_05M_ORB.SP3"),
    (samples.RINEX_2, samples.IGS),
    (samples.RINEX_3, samples.GFZ),
    (samples.RINEX_4, samples.GFZ),
    (samples.RINEX_4, samples.CODE),
    (samples.RINEX_2023, samples.GFZ_2023),
]


def test_the_example():
    rows = gps.compare(*gps.example()).to_dataframe()
    assert np.sqrt(np.mean(rows["distance"] ** 2)) == pytest.approx(1.790, abs=5e-4)
    assert rows["distance"][[0, 2, 8, 16]].tolist() == pytest.approx(
        [1.286, 2.580, 1.342, 1.346], abs=5e-4
    )


def test_the_main_day():
    row = gps.compare(nav(samples.RINEX_2), sp3(samples.IGS)).summary().loc["G"]
    assert row[["n", "rms_3d", "radial", "along", "cross"]].round(2).tolist() == [
        2784,
        1.68,
        1.26,
        1.01,
        0.45,
    ]


@pytest.mark.parametrize(("day", "rms"), [(0, 5.00), (1, 1.57), (4, 1.87)])
def test_older_days(day, rms):
    result = gps.compare(nav(MATCHED[day][0]), sp3(MATCHED[day][1]))
    assert round(result.summary().loc["G", "rms_3d"], 2) == rms


def test_all_systems():
    rms = gps.compare(nav(samples.RINEX_2023), sp3(samples.GFZ_2023)).summary()["rms_3d"]
    expected = {"G": 1.65, "R": 3.36, "E": 0.88, "C": 5.3, "J": 2.0}
    assert rms.to_dict() == pytest.approx(expected, rel=0.02)  # they are given to two digits


@pytest.mark.parametrize("select", ["nearest", "transmitted"])
@pytest.mark.parametrize(("broadcast", "precise"), MATCHED)
def test_nothing_wrong_is_returned_and_the_good_remains(broadcast, precise, select):
    modern = ["CNAV", "CNV1", "CNV2", "CNV3", "INAV"] if broadcast == samples.RINEX_4 else []
    for message in [None, *modern]:
        screened, raw = (
            gps.compare(
                nav(broadcast, screen), sp3(precise), select=select, message=message
            ).to_dataframe()
            for screen in (True, False)
        )
        assert screened["distance"].max() < 100
        assert len(screened) >= 0.99 * (raw["distance"] < 100).sum()


def test_unscreened_days_fail():
    result = gps.compare(nav("brdc1820.10n", False), sp3("igs15904.sp3"))
    assert set(result.outliers["sat"]) == {"G01"} and "G01" in str(result.summary())

    raw, precise, wrong = nav(samples.RINEX_4, False), sp3(samples.CODE), set()
    for record in raw:
        if record.sat in ("G07", "R22", "C02", "C05", "C06", "C28") and record.health == 0:
            source = precise if record.sat in precise.satellites else sp3(samples.GFZ)
            with samples.quiet():
                orbit = samples.distance(
                    record.position(record.toe), source.position(record.sat, record.toe)
                )
            if orbit > 1000 or record.toc != record.toe:
                wrong.add((record.sat, record.toe))
    assert {sat for sat, _ in wrong} == {"G07", "R22", "C02", "C05", "C06", "C28"}
    assert wrong <= {
        (finding.sat, finding.time) for finding in nav(samples.RINEX_4).report.screened
    }


def test_consecutive_records_of_2026_agree():
    broadcast = nav(samples.RINEX_2026)
    records = catalogue_of(broadcast).records
    order = np.lexsort((records.toe, records.sat_number, records.kind))
    order = order[(records.healthy & ~catalogue_of(broadcast).screened)[order]]
    a, b = order[:-1], order[1:]
    middle = records.toe[a] // 2 + records.toe[b] // 2
    overlap = (records.sat[a] == records.sat[b]) & (records.kind[a] == records.kind[b])
    overlap &= records.toe[b] - records.toe[a] <= np.minimum(records.rule("after")[a], 7200) * 1e9
    a, b, middle = a[overlap], b[overlap], middle[overlap]
    apart = samples.distance(*(catalogue_of(broadcast).evaluator.motion(k, middle) for k in (a, b)))
    assert len(broadcast.report.screened) < 0.005 * len(broadcast)
    for system in "GRECJIS":
        own = apart[records.of(system)[a]]
        # Uploads move a forecast by metres. NavIC and SBAS orbits are much coarser.
        assert np.median(own) < 2 and own.max() < (1000 if system in "IS" else 50), system
