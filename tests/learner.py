"""A learner's program in plain Python, written apart from the library, and ways to spoil it."""

import linecache
import math

PROGRAM = """\
from datetime import datetime
from math import *

MU = 3.986005e14
RATE = 7.2921151467e-5

def mean_motion(a, delta_n):
    return sqrt(MU / a**3) + delta_n

def mean_anomaly(m0, n, tk):
    return m0 + n * tk

def eccentric_anomaly(M, e):
    E = M
    for _ in range(30):
        E = M + e * sin(E)
    return E

def true_anomaly(E, e):
    return atan2(sqrt(1 - e**2) * sin(E), cos(E) - e)

def argument_of_latitude(f, omega):
    return f + omega

def harmonic_corrections(Phi, record):
    c, s = cos(2 * Phi), sin(2 * Phi)
    du = record["cuc"] * c + record["cus"] * s
    dr = record["crc"] * c + record["crs"] * s
    di = record["cic"] * c + record["cis"] * s
    return du, dr, di

def corrected_orbit(Phi, E, tk, du, dr, di, record):
    u = Phi + du
    r = record["sqrt_a"] ** 2 * (1 - record["e"] * cos(E)) + dr
    i = record["i0"] + di + record["idot"] * tk
    return u, r, i

def plane_position(r, u):
    return r * cos(u), r * sin(u)

def node_longitude(omega0, omega_dot, t, toe):
    return omega0 + (omega_dot - RATE) * (t - toe) - RATE * toe

def earth_fixed_position(x, y, i, L):
    X = x * cos(L) - y * cos(i) * sin(L)
    Y = x * sin(L) + y * cos(i) * cos(L)
    Z = y * sin(i)
    return X, Y, Z

def age(record, week, seconds):
    return (week - record["week"]) * 604800 + seconds - record["toe"]

def working(record, week, seconds):
    tk = age(record, week, seconds)
    n = mean_motion(record["sqrt_a"] ** 2, record["delta_n"])
    M = mean_anomaly(record["m0"], n, tk)
    E = eccentric_anomaly(M, record["e"])
    f = true_anomaly(E, record["e"])
    Phi = argument_of_latitude(f, record["omega"])
    du, dr, di = harmonic_corrections(Phi, record)
    u, r, i = corrected_orbit(Phi, E, tk, du, dr, di, record)
    x, y = plane_position(r, u)
    L = node_longitude(record["omega0"], record["omega_dot"], record["toe"] + tk, record["toe"])
    X, Y, Z = earth_fixed_position(x, y, i, L)
    return {name: value for name, value in locals().items() if len(name) < 4}

def position(record, week, seconds):
    values = working(record, week, seconds)
    return values["X"], values["Y"], values["Z"]

def week_and_seconds(when):
    return divmod((when - datetime(1980, 1, 6)).total_seconds(), 604800)

def read_record(lines):
    indent = 4 if lines[0][0] == "G" else 3
    def field(line, place):
        text = lines[line][indent + 19 * place : indent + 19 * place + 19]
        return float(text.replace("D", "E"))
    record = {"prn": int(lines[0][indent - 3 : indent - 1])}
    rows = ["- crs delta_n m0", "cuc e cus sqrt_a", "toe cic omega0 cis", "i0 crc omega omega_dot",
            "idot - week", "- health"]
    for line, names in enumerate(rows, 1):
        record |= {name: field(line, k) for k, name in enumerate(names.split()) if name != "-"}
    return record

def choose_record(records, prn, week, seconds):
    own = [record for record in records if record["prn"] == prn]
    own.sort(key=lambda record: age(record, week, seconds))
    best = min(own, key=lambda record: abs(age(record, week, seconds)), default=None)
    if best is None or abs(age(best, week, seconds)) > 7200 or best["health"] != 0:
        return None
    return best
"""


def program(*changes):
    """The program's functions by name, after replacing each old text with the new one after it."""
    text = PROGRAM
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text, old
        text = text.replace(old, new)
    linecache.cache["<learner>"] = len(text), None, text.splitlines(keepends=True), "<learner>"
    exec(compile(text, "<learner>", "exec"), functions := {"math": math})
    return functions
