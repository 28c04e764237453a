"""Plant faults in navigation records, one at a time, and count those that pass in silence.

    python -m tools.plant_records --seed 2

Two trials run, both on the text of a file and through the public interface alone:

- 500 faults in the file of one station, Esbjerg on 2020-06-25. The system is drawn first, then one
  of its healthy records; half the time that is the first, last or only record of a pass.
- 200 faults in lone records of all seven systems, each in a file of its own. Only faults that move
  the satellite by over 1 km count, and only those that the record could betray: nothing in an orbit
  says where on it the satellite should be, or what it is called. The others are shown apart.

A fault is *silent* if some position is over 1 km off and its query gives no warning. It is *costly*
if a record that was not touched is screened.
"""

import argparse
import gzip
import io
import random
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import islice
from math import pi
from typing import NamedTuple

import numpy as np

import gps_nb as gps

STATION = "ESBC00DNK_R_20201770000_01D_MN.rnx.gz"
ALL_SYSTEMS = "BRDC00IGS_R_20230010000_01D_MN.rnx.gz"
FAR = 1000.0  # m
SECOND = np.timedelta64(1, "s")

_ELEMENTS = (
    "- crs delta_n m0", "cuc e cus sqrt_a", "toe cic omega0 cis", "i0 crc omega omega_dot",
    "idot - week",
)  # fmt: skip
_STATE = ("x vx ax", "y vy ay", "z vz az")
_PHASES = {"m0", "omega", "omega0"}
_RATES = ["delta_n", "omega_dot", "idot"]
_SHIFTS = (1, 14, 16, 18, 60, 600, 900, 1800, 3600, 7200, 10_800, 86_400)  # s


@dataclass(frozen=True)
class Text:
    """The lines of one RINEX 3 record."""

    lines: tuple[str, ...]

    @property
    def sat(self) -> str:
        return self.lines[0][:3]

    @property
    def date(self) -> datetime:
        return datetime(*map(int, self.lines[0][4:23].split()))

    @property
    def places(self) -> dict[str, tuple[int, int]]:
        """The line and first column of each field of the orbit."""
        layout = _STATE if self.sat[0] in "RS" else _ELEMENTS
        return {
            name: (line, 4 + 19 * place)
            for line, names in enumerate(layout, 1)
            for place, name in enumerate(names.split())
            if name != "-"
        }

    def __getitem__(self, name: str) -> float:
        line, column = self.places[name]
        return float(self.lines[line][column : column + 19].strip().replace("D", "E") or 0)

    def overwritten(self, line: int, column: int, text: str) -> "Text":
        lines = list(self.lines)
        lines[line] = lines[line][:column] + text + lines[line][column + len(text) :]
        return replace(self, lines=tuple(lines))

    def with_fields(self, **values: float) -> "Text":
        changed = self
        for name, value in values.items():
            changed = changed.overwritten(*self.places[name], f"{value:19.12e}")
        return changed

    def with_date(self, date: datetime) -> "Text":
        return self.overwritten(0, 4, f"{date:%Y %m %d %H %M %S}")

    def with_line(self, line: int, source: "Text", source_line: int) -> "Text":
        return self.overwritten(line, 0, source.lines[source_line].ljust(80))


class Site(NamedTuple):
    """A record to spoil, and what a slip could mix into it."""

    record: Text
    before: Text  # the satellite's record before it, or for its first the one after
    rng: random.Random

    def field(self) -> str:
        return self.rng.choice([name for name in self.record.places if name != "week"])

    def line(self) -> int:
        return self.rng.randint(1, max(self.record.places.values())[0])

    def shift(self) -> int:
        return self.rng.choice(_SHIFTS) * self.rng.choice((-1, 1))

    def scaled(self, names: list[str], factor: float) -> Text:
        return self.record.with_fields(**{name: self.record[name] * factor for name in names})


def digit(site: Site) -> Text:
    name = site.field()
    text = f"{site.record[name]:19.12e}"
    at = site.rng.choice((1, 3, 4, 5, 6, 7))  # the later digits are worth metres at most
    other = site.rng.choice([d for d in "0123456789" if d != text[at]])
    return site.record.with_fields(**{name: float(text[:at] + other + text[at + 1 :])})


def sign(site: Site) -> Text:
    return site.scaled([site.field()], -1)


def exponent(site: Site) -> Text:
    return site.scaled([site.field()], 10.0 ** site.rng.choice((-3, -2, -1, 1, 2, 3)))


def zeroed(site: Site) -> Text:
    return site.scaled([site.field()], 0)


def swapped_fields(site: Site) -> Text:
    a, b = site.field(), site.field()
    return site.record.with_fields(**{a: site.record[b], b: site.record[a]})


def swapped_lines(site: Site) -> Text:
    a, b = site.line(), site.line()
    return site.record.with_line(a, site.record, b).with_line(b, site.record, a)


def stale_field(site: Site) -> Text:
    name = site.field()
    return site.record.with_fields(**{name: site.before[name]})


def stale_line(site: Site) -> Text:
    line = site.line()
    return site.record.with_line(line, site.before, line)


def wrong_date(site: Site) -> Text:
    shifted = site.record.date + timedelta(seconds=site.shift())
    return site.record.with_date(site.rng.choice((shifted, shifted, site.before.date)))


def wrong_toe(site: Site) -> Text:
    if "toe" not in site.record.places:
        return site.record
    shifted = site.record["toe"] + site.shift()
    return site.record.with_fields(toe=site.rng.choice((shifted, shifted, site.before["toe"])))


def wrong_date_and_toe(site: Site) -> Text:
    record, shift = site.record, site.shift()
    if "toe" not in record.places:
        return record
    moved = record.with_date(record.date + timedelta(seconds=shift))
    return moved.with_fields(toe=(record["toe"] + shift) % 604_800)


def wrong_week(site: Site) -> Text:
    if "week" not in site.record.places:
        return site.record
    return site.record.with_fields(week=site.record["week"] + site.rng.choice((-1024, -1, 1)))


def wrong_number(site: Site) -> Text:
    first, last = {"S": (20, 58), "J": (1, 7), "I": (1, 10)}.get(site.record.sat[0], (1, 32))
    return site.record.overwritten(0, 1, f"{site.rng.randint(first, last):02d}")


def wrong_units(site: Site) -> Text:
    if "toe" in site.record.places:
        names = site.rng.choice((_RATES, [*_RATES, *sorted(_PHASES), "i0"]))
        return site.scaled(names, site.rng.choice((1 / pi, pi, 180 / pi)))
    prefix = site.rng.choice(("", "v", "a"))
    return site.scaled([prefix + axis for axis in "xyz"], site.rng.choice((1e-3, 1e3)))


FAULTS: tuple[Callable[[Site], Text], ...] = (
    digit, digit, digit, sign, exponent, zeroed, swapped_fields, swapped_lines, stale_field,
    stale_line, wrong_date, wrong_toe, wrong_date_and_toe, wrong_week, wrong_number, wrong_units,
)  # fmt: skip


class Source:
    """A RINEX 3 file as records, with what the library makes of it untouched."""

    def __init__(self, text: str) -> None:
        lines = text.splitlines()
        start = 1 + next(k for k, line in enumerate(lines) if "END OF HEADER" in line)
        self.header = lines[:start]
        firsts = [k for k in range(start, len(lines)) if lines[k][:1].strip()]
        stops = [*firsts[1:], len(lines)]
        self.records = [Text(tuple(lines[a:b])) for a, b in zip(firsts, stops, strict=True)]
        self.first_lines = [first + 1 for first in firsts]
        self.nav = self.read(self.records)
        table = self.nav.to_dataframe()
        assert len(table) == len(self.records), "every record must be readable"
        usable = table["healthy"] & ~table["screened"]
        usable &= ~(
            table["sat"].str.startswith("S") & (table["sent"] == table["toe"])
        )  # false twins
        table = table.loc[usable, ["sat", "toe"]].sort_values("toe", kind="stable")
        self._systems = [own for _, own in table.groupby(table["sat"].str[0])]

    def read(self, records: list[Text], screen: bool = True) -> gps.BroadcastOrbits:
        lines = [*self.header, *(line for record in records for line in record.lines), ""]
        with warnings.catch_warnings(action="ignore"):
            return gps.read_nav(io.BytesIO("\n".join(lines).encode()), screen=screen)

    def plant(self, rng: random.Random) -> tuple[str, int, Text]:
        """The name of a fault, the place of a record, and that record with the fault."""
        system = rng.choice(self._systems)
        own = system[system["sat"] == rng.choice(system["sat"].tolist())]
        toe = own["toe"].to_numpy()
        ends = np.concatenate([[True], np.diff(toe) > 2.1 * 3600 * SECOND, [True]])
        edges = np.flatnonzero(ends[:-1] | ends[1:]).tolist()
        at = rng.choice(edges if rng.random() < 0.5 else range(len(own)))
        others = own.index[toe < toe[at]][::-1].append(own.index[toe > toe[at]])
        k = own.index[at]
        site = Site(self.records[k], self.records[others[0] if len(others) else k], rng)
        while True:
            fault = rng.choice(FAULTS)
            if changed_fields(site.record, spoilt := fault(site)):
                return fault.__name__, k, spoilt


def changed_fields(right: Text, spoilt: Text) -> set[str]:
    changed = {name for name in right.places if right[name] != spoilt[name]}
    labels = {"sat": right.sat != spoilt.sat, "date": right.date != spoilt.date}
    return changed | {name for name, differs in labels.items() if differs}


def _answers_off(
    nav: gps.BroadcastOrbits, truth: gps.BroadcastOrbits, *texts: Text
) -> Iterator[tuple[str, np.datetime64]]:
    """Where, near these records, `nav` is far from the truth or answers without one."""
    near = np.arange(-5 * 3600, 5 * 3600, 120) * SECOND
    times = np.unique([np.datetime64(text.date, "ns") + near for text in texts])
    for sat in sorted({text.sat for text in texts}):
        with warnings.catch_warnings(action="ignore"):
            given, right = nav.position(sat, times), truth.position(sat, times)
            beyond = truth.position(sat, times, max_age=6 * 3600, check_health=False)
        miss = np.linalg.norm(given - np.where(np.isnan(right), beyond, right), axis=1)
        yield from ((sat, t) for t in times[~np.isnan(given[:, 0]) & ~(miss <= FAR)])


def is_silent(nav: gps.BroadcastOrbits, truth: gps.BroadcastOrbits, *texts: Text) -> bool:
    """Whether any position near these records is far off, with no warning."""
    for sat, t in _answers_off(nav, truth, *texts):
        with warnings.catch_warnings(record=True, action="always") as caught:
            nav.position(sat, t)
        if not caught:
            return True
    return False


class Outcome(NamedTuple):
    """What became of one fault."""

    fault: str
    right: Text
    spoilt: Text
    silent: bool
    costly: bool = False

    def __str__(self) -> str:
        fields = " ".join(sorted(changed_fields(self.right, self.spoilt)))
        return f"{self.right.sat} {self.right.date}, {self.fault}: {fields}"


def in_a_file(source: Source, rng: random.Random) -> Iterator[Outcome]:
    """Faults without end, each planted in the whole file."""
    lost_anyway = {finding.line for finding in source.nav.report.screened}
    while True:
        fault, k, spoilt = source.plant(rng)
        right = source.records[k]
        nav = source.read([*source.records[:k], spoilt, *source.records[k + 1 :]])
        lost = {finding.line for finding in nav.report.screened}
        costly = bool(lost - lost_anyway - {source.first_lines[k]})
        yield Outcome(fault, right, spoilt, is_silent(nav, source.nav, right, spoilt), costly)


def _moves_far(source: Source, right: Text, spoilt: Text) -> bool:
    try:
        unscreened = source.read([spoilt], screen=False)
    except gps.FormatError:
        return False
    return any(_answers_off(unscreened, source.read([right]), right, spoilt))


def _could_show(source: Source, right: Text, spoilt: Text) -> bool:
    """Whether the fault still matters with the name, and the place on the orbit, put right."""
    if changed_fields(right, spoilt) == {"date", "toe"}:
        return False
    phases = {name: right[name] for name in _PHASES & right.places.keys()}
    return _moves_far(source, right, spoilt.with_fields(**phases).overwritten(0, 0, right.sat))


def alone(source: Source, rng: random.Random) -> Iterator[tuple[Outcome, bool]]:
    """Faults without end that move a lone record far, and whether it could show them."""
    while True:
        fault, k, spoilt = source.plant(rng)
        right = source.records[k]
        if _moves_far(source, right, spoilt):
            silent = is_silent(source.read([spoilt]), source.read([right]), right, spoilt)
            yield Outcome(fault, right, spoilt, silent), _could_show(source, right, spoilt)


def sample(name: str) -> Source:
    """A sample file that is packed with gzip."""
    return Source(gzip.decompress(gps.sample(name).read_bytes()).decode())


def _show(title: str, outcomes: list[Outcome], each: bool = True) -> None:
    silent = [outcome for outcome in outcomes if outcome.silent]
    costly = [outcome for outcome in outcomes if outcome.costly]
    print(f"{title}: {len(outcomes)} faults, {len(silent)} silent, {len(costly)} costly")
    for label, found in (("silent", silent), ("costly", costly)) if each else ():
        for outcome in found:
            print(f"  {label}: {outcome}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--station", type=int, default=500, help="faults in the station's file")
    parser.add_argument("--lone", type=int, default=200, help="faults in lone records")
    options = parser.parse_args()

    planted = in_a_file(sample(STATION), random.Random(options.seed))
    _show("The station's file", list(islice(planted, options.station)))
    lone: dict[bool, list[Outcome]] = {True: [], False: []}
    in_lone_records = alone(sample(ALL_SYSTEMS), random.Random(options.seed))
    while len(lone[True]) < options.lone:
        outcome, could_show = next(in_lone_records)
        lone[could_show].append(outcome)
    _show("Lone records", lone[True])
    _show(
        "Lone records with only another name, or another place on the orbit",
        lone[False],
        each=False,
    )


if __name__ == "__main__":
    main()
