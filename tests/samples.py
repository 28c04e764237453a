"""Real files for the tests. A test skips if its sample is not at hand."""

import warnings
from functools import cache

import numpy as np
import pytest

import gps_nb as gps
from gps_nb._data.samples import registry
from gps_nb._formats.opening import open_texts

RINEX_2 = "brdc0010.22n"
RINEX_3 = "BRDC00IGS_R_20220010000_01D_MN.zip"
RINEX_4 = "BRD400DLR_S_20220010000_01D_MN.zip"
RINEX_2023 = "BRDC00IGS_R_20230010000_01D_MN.rnx.gz"
RINEX_2026 = "BRD400DLR_S_20260680000_01D_MN.rnx.gz"
IGS, GFZ, CODE = "igs21906.sp3", "test2.SP3", "Testfile_20220101.eph"
GFZ_2023 = "GFZ0MGXRAP_20230010000_01D_05M_ORB.SP3.gz"
NGA = "test_input_sp3_nav_2015_200.sp3"
ANTEX = "igs14_sats_only.atx"


def path(name):
    try:
        return gps.sample(name)
    except gps.DataUnavailableError as error:
        pytest.skip(str(error))


def named(group):
    return [name for name, row in registry().items() if row[0].startswith(group)]


@cache
def content(name):
    return next(open_texts(path(name)))[0].data


@cache
def nav(name, screen=True):
    return gps.read_nav(path(name), screen=screen)


@cache
def sp3(name):
    return gps.read_sp3(path(name))


def quiet():
    return warnings.catch_warnings(action="ignore", category=gps.OrbitWarning)


def distance(a, b):
    return np.linalg.norm(np.subtract(a, b), axis=-1)
