import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).parents[1]
os.environ.setdefault("UNITHRUST_CACHE", str(ROOT / "build" / "cache"))
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each command compiles the package again
# A shell's background job ignores Ctrl-C, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


@pytest.fixture
def public_data():
    folder = os.environ.get("UNITHRUST_PUBLIC_DATA")
    if not folder:
        pytest.skip("set UNITHRUST_PUBLIC_DATA to the folder of public orbit files")
    return Path(folder)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """With UNITHRUST_NO_SKIPS, a test that lacks a tool or its data fails."""
    report = yield
    if report.skipped and os.environ.get("UNITHRUST_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"may not be skipped: {report.longrepr}"
    return report
