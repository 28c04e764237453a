"""The same record must give the same answer in independent programs."""

import numpy as np
import pyrtklib as rtk
import pytest
import sidereon

import gps_nb as gps
from gps_nb._broadcast.orbits import catalogue_of
from gps_nb._orbit.clock import relativity_from_state
from tests import samples
from tests.made_up import after
from tests.samples import distance
from tools.peers import rtk_nav, rtk_satellite, rtk_time, unpacked

GPS_DAYS = ["ifag0770.01n", "brdc2790.08n", "brdc0910.09n", "brdc1820.10n", "glob199a.15n"]
GPS_DAYS += ["glob200a.15n", samples.RINEX_2, "arl2800.06n"]
MIXED_DAYS = [samples.RINEX_3, samples.RINEX_2023, "ESBC00DNK_R_20201770000_01D_MN.rnx.gz"]


def key(sat, seconds, *numbers):
    return sat, seconds, *(float(f"{number:.9e}") for number in numbers)


def their_records(nav):
    found = {}
    for k in range(nav.n):
        eph = nav.eph[k]
        found[key(eph.sat, eph.toe.time, eph.M0, eph.f0, eph.f1)] = rtk.eph2pos, eph
    for k in range(nav.ng):
        eph = nav.geph[k]
        found[key(eph.sat, eph.toe.time, eph.pos[0], -eph.taun, eph.gamn)] = rtk.geph2pos, eph
    for k in range(nav.ns):
        eph = nav.seph[k]
        found[key(eph.sat, eph.t0.time, eph.pos[0], eph.af0, eph.af1)] = rtk.seph2pos, eph
    return found


@pytest.mark.parametrize("name", [*GPS_DAYS, "brdc0910.09g", *MIXED_DAYS])
def test_records_agree_with_rtklib(name, tmp_path):
    nav, library = samples.nav(name), rtk_nav(unpacked(samples.path(name), tmp_path))
    table, theirs = nav.to_dataframe(), their_records(library)
    position, clock, variance = map(rtk.Arr1Ddouble, (3, 1, 1))
    chosen = np.flatnonzero(~table["screened"])
    chosen = np.random.default_rng(2).permutation(chosen)[:4000]
    met, records, evaluator = set(), catalogue_of(nav).records, catalogue_of(nav).evaluator
    reach = np.select([records.of("S"), records.of("R")], [300, 1700], 7000)[chosen]
    t = records.toe[chosen] + (reach * np.cos(np.arange(len(chosen))) * 1e9).astype(np.int64)
    ours, clocks = evaluator.motion(chosen, t), evaluator.clock(chosen, t, relativity=True)
    numbers = np.array([np.fmax(records["m0"], records["x"]), records["af0"], records["af1"]]).T
    for k, when, our_position, our_clock in zip(chosen, t, ours, clocks, strict=True):
        sat = str(records.sat[k])
        found = theirs.get(key(rtk_satellite(sat), int(records.toe[k] // 10**9), *numbers[k]))
        if found:
            found[0](rtk_time(np.datetime64(int(when), "ns")), found[1], position, clock, variance)
            # RTKLIB has the older GLONASS constants.
            assert distance(our_position, [position[j] for j in range(3)]) < (
                0.01 if sat[0] == "R" else 1e-3
            ), sat
            assert abs(our_clock - clock[0]) < 1e-12, sat
            met.add(sat)
    known = {sat for sat in records.sat[chosen].tolist() if rtk_satellite(sat)}
    assert met == known
    assert {sat[0] for sat in known} == {sat[0] for sat in nav.satellites}


@pytest.mark.parametrize("name", [samples.RINEX_4, samples.RINEX_2026])
def test_modern_messages_agree_with_sidereon(name):
    ours = {
        (r.sat, float(gps.time.to_week(r.toe)[1]), r.m0, r.omega_dot, r.a_dot): r
        for r in samples.nav(name)
        if r.message in ("CNAV", "CNV2") and r.sat[0] in "GJ"
    }
    count = 0
    for theirs in sidereon.parse_rinex_nav_lenient(samples.content(name).decode()).records:
        if theirs.is_cnav_family:
            numbers = theirs.elements.m0, theirs.elements.omega_dot, theirs.cnav.adot_m_s
            record = ours.get((theirs.satellite, theirs.toe_tow_s, *numbers))
            if record:
                position = record.position(after(3000, record.toe), check_health=False)
                assert (
                    distance(position, theirs.evaluate(theirs.toe_tow_s + 3000).position_m) < 1e-3
                )
                count += 1
    assert count >= len(ours) > 300


def test_rtklib_reads_what_is_written(tmp_path):
    nav, sp3 = samples.nav(samples.RINEX_2023), samples.sp3(samples.GFZ_2023)
    gps.write_nav(nav, tmp_path / "day.rnx", version=3)
    names = ["G05", "R01", "E11", "C01", "C21", "J02"]
    gps.write_sp3(sp3, tmp_path / "day.sp3", satellites=names)
    theirs = rtk_nav(tmp_path / "day.rnx")
    rtk.readsp3(str(tmp_path / "day.sp3"), theirs, 0)
    state, clock, variance, health = *map(rtk.Arr1Ddouble, (6, 2, 1)), rtk.Arr1Dint(1)
    t = gps.time.to_gps("2023-01-01 12:21:07")
    for sat in names:
        assert rtk.satpos(
            rtk_time(t), rtk_time(t), rtk_satellite(sat), 0, theirs, state, clock, variance, health
        )
        options = {"message": "INAV"} if sat[0] == "E" else {}
        position = nav.position(sat, t, **options)
        assert distance(position, [state[k] for k in range(3)]) < (0.01 if sat[0] == "R" else 1e-3)
        assert rtk.peph2pos(rtk_time(t), rtk_satellite(sat), theirs, 0, state, clock, variance)
        # Windows of 11 and 10 points see different roundings of the file.
        assert distance(sp3.position(sat, t), [state[k] for k in range(3)]) < 1e-3
        assert abs(sp3.clock(sat, t, relativity=True) - clock[0]) < 1e-12


def test_glonass_clock_loses_the_relativistic_term_by_default():
    nav, t = samples.nav(samples.RINEX_3), "2022-01-01 12:20"
    term = relativity_from_state(nav.position("R01", t), nav.velocity("R01", t))
    assert abs(term) > 1e-11
    assert nav.clock("R01", t, relativity=True) - nav.clock("R01", t) == pytest.approx(
        term, abs=1e-18
    )
