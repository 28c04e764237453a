"""Right SP3 files stay right when they are joined, or the user is told."""

import io
import warnings
from dataclasses import replace

import numpy as np
import pytest

import gps_nb as gps
from tests import samples
from tests.made_up import E11, after, day, sp3_text
from tests.samples import distance
from tests.simulated import positions, sp3_of

SECONDS = np.arange(40) * 900.0
CLOSE = 0.1  # m: a millimetre of rounding grows to centimetres at the end of a run


def joined(*parts, kind="GPS"):
    """The files with these epochs (s), read together."""
    return gps.read_sp3([io.BytesIO(sp3_of(part, positions(kind, part))) for part in parts])


def middles(seconds):
    return seconds[:-1] + np.diff(seconds) / 2


def written_and_read(sp3):
    gps.write_sp3(sp3, file := io.BytesIO())
    return gps.read_sp3(io.BytesIO(file.getvalue()))


def misses(sp3, seconds, kind="GPS"):
    """How far off (m) the answers are, whether asked for together or one by one."""
    together = sp3.position("L01", np.resize(after(seconds), 200))[: len(seconds)]
    singly = np.array([sp3.position("L01", t) for t in after(seconds)])
    truth = positions(kind, seconds)
    return np.maximum(distance(together, truth), distance(singly, truth))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("steps", [(1, 900), (900, 1), (10, 300), (900, 30), (300, 900)], ids=str)
@pytest.mark.parametrize("seam", [min, max])
def test_files_of_different_steps(steps, seam):
    first = np.arange(30.0) * steps[0]
    second = first[-1] + seam(steps) + np.arange(20.0) * steps[1]
    between, sp3 = middles(np.append(first, second)), joined(first, second)
    assert misses(sp3, between).max() < CLOSE
    assert misses(written_and_read(sp3), between).max() < CLOSE


@pytest.mark.filterwarnings("error")
def test_one_epoch_that_crowds_another():
    seconds = np.sort(np.append(SECONDS, SECONDS[20] + 0.1))
    assert misses(joined(seconds), middles(SECONDS)).max() < CLOSE


def test_a_few_coarse_epochs_after_fine_ones_are_not_far_off_in_silence():
    fine, coarse = np.arange(30.0), 29 + 900 * np.arange(1.0, 4)
    sp3 = joined(fine, coarse)
    assert misses(sp3, middles(fine)).max() < CLOSE
    for t in after(coarse - 450):
        with pytest.warns(gps.OrbitWarning, match="too unevenly"):
            sp3.position("L01", t)


@pytest.mark.parametrize(
    ("kind", "fine", "coarse"), [("GPS", 300, 3600), ("eccentric Galileo", 900, 2700)]
)
def test_a_part_that_is_too_coarse_costs_only_itself(kind, fine, coarse):
    first = np.arange(30.0) * fine
    second = first[-1] + np.arange(1.0, 12) * coarse
    sp3 = joined(first, second, kind=kind)
    with warnings.catch_warnings(action="error"):
        alone = misses(joined(first, kind=kind), middles(first), kind)
        assert np.allclose(misses(sp3, middles(first), kind), alone, rtol=0, atol=1e-6)  # rounding
    with pytest.warns(gps.OrbitWarning, match="too distant"):
        assert np.isnan(sp3.position("L01", after(second - coarse / 2))).all()
    with samples.quiet():
        assert np.isnan(sp3.velocity("L01", after(second))).all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("parts", [(SECONDS[::2], SECONDS[1::2]), (SECONDS, SECONDS[4::4])])
def test_parts_of_one_file_are_quiet(parts):
    assert misses(joined(*parts), middles(SECONDS)).max() < CLOSE


def test_another_centres_hour_within_a_day_is_told_of():
    hour = after(np.arange(5) * 900)
    nav = gps.BroadcastOrbits([replace(record, af0=record.af0 + 2e-8) for record in day()])
    gps.write_sp3(nav, file := io.BytesIO(), times=hour)
    part = file.getvalue()[:56] + b"ELSE" + file.getvalue()[60:]
    with pytest.warns(gps.OrbitWarning, match=r"reference differs \(GPS by 6.0 m\)"):
        gps.read_sp3([io.BytesIO(sp3_text()), io.BytesIO(part)])


def test_two_centres_clocks_are_not_mixed_in_silence():
    records = [*day(), *day(E11), *day(replace(E11, sat="E12", m0=0.3))]
    late = [replace(record, af0=record.af0 + 2e-8) for record in records if record.sat != "E12"]
    whole, part = sp3_text(records), sp3_text(late)
    part = part[:56] + b"ELSE" + part[60:]
    assert not gps.read_sp3([io.BytesIO(part), io.BytesIO(whole)]).report.notes
    with pytest.warns(gps.OrbitWarning, match=r"reference differs \(Galileo by 6.0 m\)"):
        gps.read_sp3([io.BytesIO(whole), io.BytesIO(part)])


def test_two_files_on_different_grids_do_not_alternate_in_silence():
    files = [
        io.BytesIO(sp3_of(SECONDS + late, positions("GPS", SECONDS + late))) for late in (0, 18)
    ]
    with pytest.warns(gps.OrbitWarning, match="positions of L01 alternate"):
        gps.read_sp3(files)
