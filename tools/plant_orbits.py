"""Plant a wrong coordinate in real precise orbits, and find the least that is always left out.

    python -m tools.plant_orbits

Each size is tried at the first and last five epochs and at 20 epochs between them, in a random
coordinate and direction. It counts if that size and all larger ones are found at every epoch.
"""

from dataclasses import replace

import numpy as np

import gps_nb as gps
from gps_nb._precise.orbits import interpolator_of
from gps_nb._precise.screening import screen_table
from gps_nb._precise.table import Table

SIZES = [0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200]  # m
ORBITS = [  # name, sample, satellite, and which epochs to keep
    ("GPS", "igs21906.sp3", "G05", 1),
    ("GLONASS", "COD0MGXFIN_20230010000_01D_05M_ORB.SP3.gz", "R09", 3),
    ("Geostationary", "GFZ0MGXRAP_20230010000_01D_05M_ORB.SP3.gz", "C01", 3),
    ("The eccentric Galileo pair", "COD0MGXFIN_20230010000_01D_05M_ORB.SP3.gz", "E14", 3),
    ("Stella, 800 km up", "nsgf.orb.stella.v00.sp3.gz", "L56", 1),
]


def table_of(name: str, sat: str, every: int) -> Table:
    """One satellite's positions alone, at every so many epochs of a sample."""
    whole = interpolator_of(gps.read_sp3(gps.sample(name))).table
    row = whole.satellites.index(sat)
    table = Table.empty([sat], whole.epochs[::every], whole.steps[row, 0] * every)
    table.positions[0] = whole.positions[row, ::every]
    return table


def is_found(table: Table, epoch: int, size: float, chance: np.random.Generator) -> bool:
    """Whether a coordinate that is `size` metres off at this epoch is left out."""
    positions = table.positions.copy()
    positions[0, epoch, chance.integers(3)] += size * chance.choice([-1, 1])
    screened, _ = screen_table(replace(table, positions=positions))
    return bool(np.isnan(screened.positions[0, epoch, 0]))


def least_found(table: Table, epochs: list[int], chance: np.random.Generator) -> str:
    """The least size from which on every fault at these epochs is found."""
    least = f"over {SIZES[-1]}"
    for size in reversed(SIZES):
        if not all(is_found(table, epoch, size, chance) for epoch in epochs):
            break
        least = str(size)
    return f"{least} m"


def main() -> None:
    chance = np.random.default_rng(1)
    print("| Orbit | Within the file | First or last five epochs |\n|---|---|---|")
    for title, *source in ORBITS:
        table = table_of(*source)
        last = len(table.epochs) - 1
        within = np.linspace(5, last - 5, 20).astype(int).tolist()
        ends = [*range(5), *range(last - 4, last + 1)]
        found = least_found(table, within, chance), least_found(table, ends, chance)
        print(f"| {title} | {' | '.join(found)} |")


if __name__ == "__main__":
    main()
