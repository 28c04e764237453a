"""A process that loads the heavy packages once, and then forks for each run of pytest.

It takes a request as a line of JSON, and answers with a line that lists what happened. It imports
nothing of the project, so that every run starts afresh.
"""

import builtins
import gc
import importlib
import json
import mmap
import os
import resource
import signal
import sys
import time
import traceback
from contextlib import suppress
from pathlib import Path

import pytest
from _pytest.runner import runtestprotocol

FOLDER = Path(os.environ["FAULTS_FOLDER"])
EVENTS = FOLDER / "events"
MOST_MEMORY = 6 * 2**30  # bytes: a fault may ask for any amount


def tell(event, test, **facts):
    with EVENTS.open("a", encoding="utf-8") as file:
        print(json.dumps({"event": event, "test": test, **facts}), file=file)


def tell_failure(report):
    crash = getattr(report.longrepr, "reprcrash", None)
    lines = crash.message.splitlines()[:1] if crash else report.longreprtext.splitlines()[-1:]
    tell("failed", report.nodeid, why="".join(lines)[:200])


def collect_probes(reached):
    """The probes that were reached, as the bits of a number. They are then cleared."""
    digits = reached[:].translate(bytes.maketrans(b"\0\1", b"01"))
    reached[:] = bytes(len(reached))
    return int(digits[::-1], 2)


class Plugin:
    def pytest_collectreport(self, report):
        if report.failed:
            tell_failure(report)


class Survey(Plugin):
    """Runs each test in a fork of its own, where no earlier test has filled a cache for it."""

    def __init__(self, left_out):
        self.left_out = left_out
        self.elsewhere = builtins.__reached__
        self.here = builtins.__reached__ = mmap.mmap(-1, len(self.elsewhere))
        self.collected()

    def collected(self):
        return collect_probes(self.here) | collect_probes(self.elsewhere)

    def pytest_sessionstart(self):
        self.by_conftest = self.collected()

    def pytest_collection_finish(self):
        self.by_file = self.collected()

    def pytest_runtest_protocol(self, item):
        if any(word in item.nodeid for word in self.left_out):
            tell("left out", item.nodeid)
            return True
        tell("started", item.nodeid)
        start = time.monotonic()
        if (child := os.fork()) == 0:
            status = 1
            try:
                for report in runtestprotocol(item, log=False):
                    if report.failed:
                        tell_failure(report)
                status = 0
            finally:
                os._exit(status)
        if os.waitpid(child, 0)[1]:
            tell("failed", item.nodeid, why="its process died")
        seconds, here = time.monotonic() - start, collect_probes(self.here)
        # What conftest.py computed stays in this process, where a test can come by it through the
        # package or a module of the tests. A test that touches neither cannot.
        text = item.path.read_text(encoding="utf-8")
        names = os.environ["FAULTS_PACKAGE"], "from tests", "import tests", "from ."
        touches = here or any(name in text for name in names)
        before = self.by_file | (self.by_conftest if touches else 0)
        during = here | collect_probes(self.elsewhere)
        tell("measured", item.nodeid, seconds=seconds, before=hex(before), during=hex(during))
        return True


class Trial(Plugin):
    """Runs the given tests in their order, and then any to which the fault gave a new name."""

    def __init__(self, tests, known):
        self.tests, self.known = tests, set(known)

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items):
        found = {item.nodeid: item for item in items}
        renamed = [item for item in items if item.nodeid not in self.known]
        items[:] = [found[test] for test in self.tests if test in found] + renamed

    def pytest_runtest_logstart(self, nodeid):
        tell("started", nodeid)

    def pytest_runtest_logreport(self, report):
        if report.failed:
            tell_failure(report)


def run_pytest(request):
    os.setsid()
    resource.setrlimit(resource.RLIMIT_DATA, (MOST_MEMORY, MOST_MEMORY))
    log = os.open(FOLDER / "log", os.O_WRONLY | os.O_CREAT | os.O_TRUNC)
    for target, stream in ((os.open(os.devnull, os.O_RDONLY), 0), (log, 1), (log, 2)):
        os.dup2(target, stream)
    os.chdir(FOLDER / "project")
    importlib.invalidate_caches()
    words = ["--quiet", "--tb=line", "-p", "no:cacheprovider", f"--basetemp={FOLDER / 'tmp/t'}"]
    if "tests" in request:
        words, plugin = [*words, "--exitfirst"], Trial(request["tests"], request["known"])
    else:
        plugin = Survey(request["left_out"])
    return pytest.main([*words, *request["files"]], [plugin])


def events():
    whole_lines = EVENTS.read_text(encoding="utf-8").split("\n")[:-1]
    return [json.loads(line) for line in whole_lines]


def last_started():
    started = [event["test"] for event in events() if event["event"] == "started"]
    return started[-1] if started else "collection"


def watch(child, request):
    """Wait for a run. One that is silent for longer than its present test may take has hung."""
    size, deadline = -1, 0.0
    while not (ended := os.waitpid(child, os.WNOHANG))[0]:
        if size != (size := EVENTS.stat().st_size):
            limit = request["limits"].get(last_started(), request["patience"])
            deadline = time.monotonic() + limit
        if time.monotonic() > deadline:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
            return tell("hung", last_started(), why=f"no end within {limit:.0f} s")
        time.sleep(0.05)
    status = os.waitstatus_to_exitcode(ended[1])
    if status not in (pytest.ExitCode.OK, pytest.ExitCode.NO_TESTS_COLLECTED):
        last_line = (FOLDER / "log").read_text(errors="replace").strip().rpartition("\n")[2]
        tell("failed", last_started(), why=f"status {status}: {last_line[:200]}")


def serve(preloaded):
    for name in preloaded:
        with suppress(ImportError):
            importlib.import_module(name)
    gc.freeze()  # or each fork copies the memory that the collector looks at
    for line in sys.stdin:
        request = json.loads(line)
        EVENTS.write_bytes(b"")
        if (child := os.fork()) == 0:
            status = 1
            try:
                status = run_pytest(request)
            except BaseException:
                traceback.print_exc()
            finally:
                sys.stdout.flush()
                os._exit(status)
        try:
            watch(child, request)
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(child, signal.SIGKILL)  # whatever this run started and left behind
        print(json.dumps(events()), flush=True)


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        serve(sys.argv[1:])
