"""However a file is damaged, nothing but FormatError is raised, then or later."""

import gzip
import io
import os
import random
import re

import pytest

import gps_nb as gps
from tests import made_up, samples
from tests.test_reading_antex import ANTEX
from tests.test_reading_sp3 import VERSION_D

PIECES = [
    b"",
    b" ",
    b"\n",
    b"-",
    b"9",
    b"0",
    b".",
    b"E+99",
    b"E+999",
    b"\0",
    b"\xff",
    b">",
    b"*",
    b"nan",
]
PIECES += [b"\n> EPH G01 CNAV\n", b"\nEOF\n", b"END OF HEADER\n", b" " * 19, b"9" * 19, b"\t"]
ROUNDS = int(os.environ.get("GPS_NB_MUTATIONS", 120))


def mutated(data, chance):
    for _ in range(chance.choice([1, 1, 2, 8])):
        at, lines = chance.randrange(len(data) + 1), data.split(b"\n")
        piece, line = chance.choice(PIECES), chance.randrange(len(lines))
        data = chance.choice([
            data[:at] + piece + data[at:],
            data[:at] + piece + data[at + len(piece) :],
            data[:at] + piece + data[at + len(piece) :],
            data[:at] + data[at + chance.randrange(200) :],
            data[:at],
            b"\n".join(lines[:line] + lines[line + 1 :]),
            b"\n".join([*lines[:line], chance.choice(lines), *lines[line:]]),
        ])  # fmt: skip
    return data


def use(result):
    repr(result), repr(result.report), result.to_dataframe()
    if isinstance(result, gps.Antennas):
        result.offset(result.satellites, "2022-01-01")
        return
    table = result.to_dataframe()
    t = table["toe" if "toe" in table else "time"][:5].to_numpy() + 10**11
    for method in (result.position, result.velocity, result.clock):
        method(result.satellites, t[t < gps.time.to_gps("2200-01-01")])


SOURCES = {
    "zim21380.20n": gps.read_nav,
    "amel0010.21g": gps.read_nav,
    "BRDM00DLR_S_20230730000_01D_MN.rnx": gps.read_nav,
    "Example_Beidou_Rinex400.n": gps.read_nav,
    "Example_QZSS_Rinex400.n": lambda file: gps.read_nav(file, screen=False),
    "example-a-2.sp3": gps.read_sp3,
    "example-d-2.sp3": gps.read_sp3,
    "qzu24263_06_J02_J04_J08_1500_1900.sp3": gps.read_sp3,
    "igs20-small.atx": gps.read_antex,
}


def made_up_rinex(version):
    """Without the time of writing, so that every run damages the same bytes."""
    data = made_up.rinex([*made_up.day()[:3], made_up.R01], version)
    return re.sub(rb"\d{8} \d{6} UTC", b" " * 19, data)


MADE_UP = {
    "RINEX 3": (gps.read_nav, made_up_rinex(3)),
    "RINEX 4": (gps.read_nav, made_up_rinex(4)),
    "packed": (gps.read_nav, gzip.compress(made_up_rinex(3), mtime=0)),
    "SP3": (gps.read_sp3, VERSION_D),
    "ANTEX": (gps.read_antex, ANTEX),
}


@pytest.mark.parametrize("name", [*SOURCES, *MADE_UP])
def test_mutations(name):
    read, clean = MADE_UP.get(name) or (SOURCES[name], samples.content(name))
    chance, refused = random.Random(name), 0
    for _ in range(ROUNDS):
        with samples.quiet():
            try:
                use(read(io.BytesIO(mutated(clean, chance))))
            except gps.FormatError:
                refused += 1
    assert refused < ROUNDS
