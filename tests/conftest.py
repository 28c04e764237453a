import os

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

os.environ["GPS_NB_OFFLINE"] = "1"
os.environ.pop("GPS_NB_MIRRORS", None)
matplotlib.use("Agg")
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """With GPS_NB_NO_SKIPS=1, a test that would skip fails."""
    report = yield
    if report.skipped and os.environ.get("GPS_NB_NO_SKIPS") == "1":
        report.outcome, report.longrepr = "failed", f"skipped: {report.longrepr}"
    return report
