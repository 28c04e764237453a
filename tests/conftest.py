import os

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

from tests.archive import Archive

os.environ["GPS_NB_OFFLINE"] = "1"
os.environ.pop("GPS_NB_MIRRORS", None)
matplotlib.use("Agg")
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """With GPS_NB_NO_SKIPS=1, a test that would skip fails."""
    report = yield
    if report.skipped and os.environ.get("GPS_NB_NO_SKIPS") == "1":
        report.outcome, report.longrepr = "failed", f"skipped: {report.longrepr}"
    return report


@pytest.fixture
def archive(tmp_path, monkeypatch):
    """An empty archive on loopback as the only mirror, with an empty cache."""
    server = Archive()
    monkeypatch.delenv("GPS_NB_DATA", raising=False)
    values = {"GPS_NB_OFFLINE": "0", "GPS_NB_CACHE": tmp_path / "cache", "no_proxy": "127.0.0.1"}
    for name, value in (values | {"GPS_NB_MIRRORS": server.url()}).items():
        monkeypatch.setenv(name, str(value))
    monkeypatch.setattr("gps_nb._data.downloads._PAUSE", 0)
    monkeypatch.setattr("gps_nb._data.contents._EXPECTED", [])  # made-up days have few satellites
    monkeypatch.setattr("gps_nb._data.contents._VERDICTS", {})  # they depend on what is expected
    yield server
    server.close()
