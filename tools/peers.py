"""pyrtklib and sidereon, wrapped for the tests and the benchmark. Times are GPS `datetime64`."""

from pathlib import Path
from typing import Any

import numpy as np
import pyrtklib as rtk

from gps_nb._formats.opening import open_texts

_J2000 = np.datetime64("2000-01-01T12:00", "ns")


def unpacked(path: Path, folder: Path) -> Path:
    """A plain copy of a sample in `folder`, since the peers do not unpack files themselves."""
    data = next(open_texts(path))[0].data
    if data.startswith(b"     2   "):  # sidereon refuses a version without decimals
        data = b"     2.11" + data[9:]
    plain = folder / f"{path.name}.{'sp3' if data.startswith(b'#') else 'rnx'}"
    plain.write_bytes(data)
    return plain


def j2000_seconds(t: Any) -> Any:
    """Times as sidereon takes them."""
    return (t - _J2000) / np.timedelta64(1, "s")


def rtk_time(t: np.datetime64) -> Any:
    """A time as pyrtklib takes it."""
    time = rtk.gtime_t()
    time.time, nanoseconds = divmod(int(t.astype("datetime64[ns]").astype(np.int64)), 10**9)
    time.sec = nanoseconds / 1e9
    return time


def rtk_satellite(name: str) -> int:
    """pyrtklib's number for a satellite; 0 if it has none."""
    return int(rtk.satid2no(str(100 + int(name[1:])) if name[0] == "S" else name))


def rtk_nav(path: Path) -> Any:
    """A plain navigation file, read by pyrtklib."""
    nav = rtk.nav_t()
    rtk.readrnx(str(path), 1, "", rtk.obs_t(), nav, rtk.sta_t())
    return nav
