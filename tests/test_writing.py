import io
import os
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gps_nb as gps
from gps_nb._core.systems import KINDS
from gps_nb._formats.nav_layouts import LAYOUTS
from tests import samples
from tests.made_up import G21, after, day, read_nav, read_sp3, rinex, sp3_text

NUMBERS = st.floats(-1e4, 1e4).map(lambda x: float(f"{x:.12e}") if abs(x) > 1e-90 else 0.0)


@st.composite
def records(draw):
    kind = draw(st.sampled_from(range(len(KINDS))))
    system, message = KINDS[kind]
    names = sorted({name for line in LAYOUTS[kind] for name in line} - {"-", "toe", "week"})
    values = {name: draw(NUMBERS) for name in names}
    values |= (
        {"x": 2e7} if system in "RS" else {"sqrt_a": 5153.6, "e": draw(st.sampled_from([0, 0.5]))}
    )
    values |= {"channel": -7.0} if system == "R" else {}
    make = gps.StateVector if system in "RS" else gps.Ephemeris
    own = {name: values.pop(name) for name in names if name in make.__dataclass_fields__}
    toe = after(draw(st.integers(-(10**9), 10**9)) // 16 * 16 + 8)  # never within a leap second
    return make(
        sat=f"{system}{draw(st.integers(1, 99))}", toe=toe, message=message, other=values, **own
    )


def assert_same_records(first, second):
    # Kilometres and metres differ in the last bit.
    pd.testing.assert_frame_equal(
        first.to_dataframe(), second.to_dataframe(), rtol=1e-15, atol=1e-86
    )


@given(st.lists(records(), min_size=1, max_size=3))
def test_any_records_come_back(given_records):
    nav = gps.BroadcastOrbits(given_records, screen=False)
    assert_same_records(read_nav(rinex(nav, 4), screen=False, strict=True), nav)


@pytest.mark.parametrize(
    ("name", "version"),
    [
        (samples.RINEX_2, 3),
        ("brdc0910.09g", 3),
        ("brdm0500.19p", 3),
        ("brdm0500.19p", 4),
        (samples.RINEX_2026, 4),
    ],
)
def test_real_records_come_back(name, version):
    nav = samples.nav(name, screen=False)
    assert_same_records(read_nav(rinex(nav, version), screen=False, strict=True), nav)


def test_a_cleaned_file_needs_no_screening():
    cleaned = read_nav(rinex(samples.nav("brdc1820.10n")), screen=False)
    assert gps.compare(cleaned, samples.sp3("igs15904.sp3")).outliers.empty


def test_rinex_3_says_what_it_cannot_hold():
    modern = replace(G21, message="CNAV", a_dot=0.01)
    with pytest.warns(gps.OrbitWarning, match="1 record left out"):
        assert len(read_nav(rinex([G21, modern], 3))) == 1
    with pytest.raises(ValueError, match="no place for a_dot"):
        rinex([replace(G21, a_dot=0.01)])


@pytest.mark.parametrize("name", samples.named("formats/sp3"))
def test_precise_orbits_come_back(name):
    sp3 = samples.sp3(name)
    gps.write_sp3(sp3, file := io.BytesIO())
    again = read_sp3(file.getvalue(), strict=True)
    assert (again.frame, again.antenna_model) == (sp3.frame, sp3.antenna_model)
    pd.testing.assert_frame_equal(again.to_dataframe(), sp3.to_dataframe(), rtol=1e-15, atol=0)


@given(st.integers(1, 3000), st.floats(-1000, 1000))
def test_any_grid_comes_back(step, shift):
    times, nav = after(round(shift, 6) + step * np.arange(9)), gps.BroadcastOrbits(day())
    gps.write_sp3(nav, file := io.BytesIO(), times=times)
    sp3 = read_sp3(file.getvalue(), strict=True)
    assert (sp3.epochs == times).all()
    assert np.abs(sp3.position(21, times) - nav.position(21, times)).max() < 0.00051


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "day.rnx").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"day\.rnx"):
        gps.write_nav(G21, path)
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == b"old"


def test_a_name_ending_in_gz_is_compressed(tmp_path):
    gps.write_sp3(read_sp3(sp3_text()), path := tmp_path / "day.sp3.gz")
    assert path.read_bytes()[:2] == b"\x1f\x8b" and len(gps.read_sp3(path).epochs) == 96
