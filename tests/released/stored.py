"""The stored files that a release leaves with its users, and what they say when opened."""

import json
import warnings

import gps_nb as gps
from tests.released.interface import GROUPINGS

OLD, FINAL, RAPID, DAMAGED = "2022-11-25", "2022-11-28", "2022-11-29", "2022-11-30"
MODEL = "IGS14_2178"  # the antenna model that the made-up SP3 files name
# The first day, the last day and the options of each run of `compare_days`.
RUNS = {
    "plain": (OLD, OLD, {}),
    "final and rapid": (FINAL, RAPID, {}),
    "damaged input": (DAMAGED, DAMAGED, {}),
    "missing day": (OLD, "2022-11-26", {}),
    "antex file": (OLD, OLD, {"antex": "whole.atx"}),
    "antex auto": (OLD, OLD, {"antex": "auto"}),
    "antex lacks a satellite": (OLD, OLD, {"antex": "lacking.atx"}),
    "antex of another family": (OLD, OLD, {"antex": "other_family.atx"}),
    "antex of another release": (OLD, OLD, {"antex": "other_release.atx"}),
    "given folder": (OLD, OLD, {"folder": "my_days", "antex": "whole.atx", "offsets": "antex"}),
    "every option": (RAPID, RAPID, {
        "antex": "whole.atx", "offsets": {"G": 1.5, "G02": 1}, "screen": False, "product": "rapid",
        "select": "transmitted", "message": "lnav", "max_age": 3600, "check_health": False,
    }),
}  # fmt: skip
WRITTEN = ["rinex3.rnx", "rinex4.rnx", "orbits.sp3"]


def plain(table):
    """A table as a dict for each row, without the cells that are empty."""
    rows = json.loads(table.to_json(orient="records", date_format="iso", date_unit="s"))
    return [{name: cell for name, cell in row.items() if cell is not None} for row in rows]


def run(name):
    """All that a user sees of one of the `RUNS`. File names count from the working folder."""
    first, last, options = RUNS[name]
    with warnings.catch_warnings(record=True, action="always") as caught:
        span = gps.compare_days(first, last, progress=False, **options)
    seen = {
        "folder": span.folder.as_posix(),
        "products": {str(day): product for day, product in span.products.items()},
        "missing": [str(day) for day in span.missing],
        "notes": span.notes,
        "warnings": [str(w.message) for w in caught if w.category is gps.OrbitWarning],
    }
    tables = {by: span.summary(by) for by in GROUPINGS} | {"daily": span.daily()}
    return seen | {"tables": {by: plain(table.reset_index()) for by, table in tables.items()}}


def answers(orbits):
    """Each satellite's position (m) and clock (µs) at a time that all the written files cover."""
    t, found = "2023-03-14 10:20:30", {}
    for sat in orbits.satellites:
        choice = {}
        if isinstance(orbits, gps.BroadcastOrbits):
            (message,) = [record.message for record in orbits if record.sat == sat]
            choice = {"message": message, "check_health": False}
        position, clock = orbits.position(sat, t, **choice), orbits.clock(sat, t, **choice)
        found[sat] = [*position.tolist(), 1e6 * float(clock)]
    return found


def read(path):
    return (gps.read_sp3 if path.suffix == ".sp3" else gps.read_nav)(path, strict=True)
