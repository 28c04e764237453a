"""Small orbits and files made from the built-in example, for tests that need no sample."""

import io
from dataclasses import replace

import numpy as np

import gps_nb as gps

NOON = np.datetime64("2022-01-01T12:00", "ns")
G21 = gps.example()[0].record("G21", NOON)
R01 = gps.StateVector(
    sat="R01", toe=NOON + np.timedelta64(18, "s"), x=7003008.789, y=-12206626.953, z=21280765.625,
    vx=783.5417, vy=2804.2530, vz=1352.5150, ay=1.7e-6, az=-5.41e-6, af0=1e-5, af1=1e-12,
)  # fmt: skip
_BDT_NOON = "2022-01-01 12:00 BDT"
_UNNAMED = replace(G21, e=0.001, tgd=None, other={})
E11 = replace(_UNNAMED, sat="E11", message="FNAV", sqrt_a=5440.6, delta_n=3e-9, omega_dot=-5.5e-9)
C21 = replace(
    _UNNAMED, sat="C21", message="D1", toe=_BDT_NOON, toc=_BDT_NOON, sqrt_a=5282.6, delta_n=3.8e-9,
    omega_dot=-6.8e-9,
)  # fmt: skip
J02 = replace(
    _UNNAMED,
    sat="J02",
    sqrt_a=6493.3,
    e=0.075,
    i0=0.72,
    delta_n=5600 * np.pi / 2**43,
    omega_dot=-7000 * np.pi / 2**43,
)


def after(seconds, start=NOON):
    return start + np.rint(np.multiply(seconds, 1e9)).astype("timedelta64[ns]")


def moved(record, seconds, **changes):
    """The same orbit, described about a later reference time."""
    toe = after(seconds, record.toe)
    weeks = int(gps.time.to_week(toe)[0] - gps.time.to_week(record.toe)[0])
    n = gps.steps.mean_motion(record.sqrt_a**2, record.delta_n)
    angles = {
        "m0": record.m0 + n * seconds,
        "omega0": record.omega0 + record.omega_dot * seconds - weeks * 604_800 * 7.2921151467e-5,
    }
    fields = {name: (angle + np.pi) % (2 * np.pi) - np.pi for name, angle in angles.items()}
    fields |= {"toe": toe, "toc": toe, "i0": record.i0 + record.idot * seconds, "other": {}}
    return replace(record, **fields | changes)


def day(record=G21):
    """Twelve records, two hours apart."""
    return [moved(record, hours * 3600) for hours in range(-12, 12, 2)]


def rinex(records, version=3):
    gps.write_nav(records, file := io.BytesIO(), version=version)
    return file.getvalue()


def sp3_text(records=None, step=900, shift=0):
    """A day's SP3 file of the orbits of these records."""
    times = after(np.arange(-43_200, 43_200, step) + shift)
    orbits = gps.BroadcastOrbits(records or day())
    gps.write_sp3(orbits, file := io.BytesIO(), times=times)
    return file.getvalue()


def antex_text(entries, model="IGS14_2178"):
    """A file of (satellite, first year, z on L1, z on L2) in mm, with x = 400."""
    lines = [("     1.4            M", "ANTEX VERSION / SYST"), ("", "END OF HEADER")]
    for sat, year, *sizes in entries:
        lines += [("", "START OF ANTENNA"), (f"{'BLOCK IIF':20}{sat:20}G063", "TYPE / SERIAL NO")]
        lines += [
            (f"{year:6}     1     1     0     0    0.0000000", "VALID FROM"),
            (model, "SINEX CODE"),
        ]
        for band, z in zip(("G01", "G02"), sizes, strict=True):
            lines += [
                (f"   {band}", "START OF FREQUENCY"),
                (f"{400:10.2f}{0:10.2f}{z:10.2f}", "NORTH / EAST / UP"),
            ]
        lines.append(("", "END OF ANTENNA"))
    return "".join(f"{text:60}{label}\n" for text, label in lines)


def read_nav(data, **options):
    return gps.read_nav(io.BytesIO(data), **options)


def read_sp3(data, **options):
    return gps.read_sp3(io.BytesIO(data), **options)


def with_field(data, line, place, text):
    """A RINEX 3 or 4 file with one field replaced. Lines count from the header's end."""
    head, end, body = data.partition(b"END OF HEADER\n")
    lines, start = body.split(b"\n"), 4 + 19 * place
    old = lines[line].ljust(80)
    lines[line] = old[:start] + text.rjust(19).encode() + old[start + 19 :]
    return head + end + b"\n".join(lines)
