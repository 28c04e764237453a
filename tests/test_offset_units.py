"""Antenna offsets that were given in the wrong unit."""

import io
from dataclasses import replace

import pytest

import gps_nb as gps
from tests import test_command

run, day = test_command.run, test_command.day


def compared(day, offsets):
    return gps.compare(*day, gps.read_antex(io.StringIO(test_command.ANTEX)), offsets=offsets)


@pytest.mark.parametrize("name, z", [("BLOCK IIF", 1160), ("G02", -1160.0), ("G", 21)])
def test_millimetres_are_used_as_given_with_a_warning(day, name, z):
    with pytest.warns(gps.OrbitWarning, match=f"millimetres.*{name}={z / 1000:g}") as caught:
        result = compared(day, {name: z})
    assert len(caught) == 1 and str(caught[0].message) in result.notes
    assert name == "G02" or result.offsets["BLOCK IIF"] == z


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("z", [0, 1.16, -0.5, 20])
def test_metres_are_quiet(day, z):
    assert "millimetres" not in repr(compared(day, {"G": z}))


def test_the_command_warns_too(run, day):
    line = ["compare", "day.rnx", "day.sp3", "day.atx", "--offsets"]
    status, _, err = run(*line, "BLOCK IIF=1160")
    assert status == 0 and "warning: Offsets are metres" in err
    status, _, err = run(*line, "BLOCK IIF=1160mm")
    assert status == 1 and "'BLOCK IIF=1.2,E=0.8'" in err


def test_a_span_warns_too(run, day, archive):
    archive.files = test_command.day_files("2023-01-05")
    line = ["compare", "day.atx", "2023-01-05", "2023-01-05", "--jobs", 1, "--offsets", "G=1160"]
    for _ in ("computed", "saved"):
        status, _, err = run(*line)
        assert status == 0 and err.count("warning: Offsets are metres") == 1


def test_an_estimate_that_no_antenna_has(day):
    record = day[0].record("G02", "2022-01-01 12:00")
    high = replace(record, sqrt_a=(record.sqrt_a**2 + 50) ** 0.5)
    with pytest.warns(gps.OrbitWarning, match="hides a radial error"):
        compared((high, day[1]), "estimated")


def test_three_components_are_refused(day):
    with pytest.raises(ValueError, match="z alone"):
        compared(day, {"G": [0, 0, 1.5]})
    with pytest.raises(ValueError, match="z alone"):
        gps.compare_days("2023-01-05", "2023-01-05", offsets={"G": [0, 0, 1.5]})
