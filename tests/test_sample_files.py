"""Every sample is read whole, or refused clearly."""

import re
import warnings

import pytest

import gps_nb as gps
from tests import samples

# Files that only a strict reader would refuse: their count of records or epochs, and if they warn.
READABLE = {
    "exceeded-sat-count.sp3": (3, False),
    "inconsistent-sampling-dates.sp3": (3, False),
    "invalid-but-accepted.n": (3, False),
    "missing-agency.sp3": (1, False),
    "missing-eof.sp3": (1, True),
    "too-many-comments-a.sp3": (3, False),
    "truncated-line.sp3": (1, True),
    "truncated.sp3": (2, True),
    "unknownType.sp3.Z": (2, False),
    "wrong-line-identifier.sp3": (1, True),
    "wrong-number-of-epochs.sp3": (2, False),
}


@pytest.mark.parametrize("name", samples.named(("days", "formats/nav", "formats/sp3")))
def test_the_count_is_that_of_the_content(name):
    data = samples.content(name)
    if data.startswith(b"#"):
        assert len(gps.read_sp3(samples.path(name), strict=True).epochs) == data.count(b"\n* ")
    else:
        body = data.partition(b"END OF HEADER")[2]
        starts = rb"\n> EPH" if b"\n> " in body else rb"\n(?:[A-Z][ \d]|[ \d])\d [ \d]\d"
        assert len(gps.read_nav(samples.path(name), strict=True)) == len(re.findall(starts, body))


@pytest.mark.parametrize("name", samples.named("formats/malformed"))
def test_malformed_files(name):
    read, path = gps.read_sp3 if ".sp3" in name else gps.read_nav, samples.path(name)
    if name in READABLE:
        with warnings.catch_warnings(record=True, action="always") as caught:
            orbits = read(path)
        assert (len(getattr(orbits, "epochs", orbits)), bool(caught)) == READABLE[name]
    else:
        with pytest.raises(gps.FormatError, match=rf"{re.escape(name)}, line \d+: \S+ .{{15}}"):
            read(path)
