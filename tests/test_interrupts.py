"""Real signals to real processes. Nothing is timed: a day's server just never answers.

Workers share their parent's standard error, so its end shows that none of them is left.
"""

import json
import os
import signal
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import Executor, Future

import pytest

import gps_nb as gps
from gps_nb._analysis import many_days
from gps_nb._analysis.workers import Processes
from tests.archive import day_files

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")
DAYS = ["2022-11-25", "2022-11-26", "2022-11-27"]
COMMAND = ["-m", "gps_nb", "compare", DAYS[0], DAYS[-1], "--jobs", "1", "--timeout", "600"]
PROGRAM = ["-c", f"import gps_nb; gps_nb.compare_days({DAYS[0]!r}, {DAYS[-1]!r}, timeout=600)"]
FOREVER = 120  # s: only a hang takes so long


@pytest.fixture
def start():
    """Starts Python as a shell does: in a group of its own, with Ctrl-C not ignored."""
    started = []

    def start(*words):
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        command = [sys.executable, *map(str, words)]
        before = signal.signal(signal.SIGINT, signal.default_int_handler)
        started.append(subprocess.Popen(command, text=True, start_new_session=True, **pipes))
        signal.signal(signal.SIGINT, before)
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


@pytest.fixture
def stalled(archive, start, tmp_path):
    """Starts a span, and returns once two days are saved and the third waits for its server."""
    for date in DAYS:
        archive.files |= day_files(date)
    archive.held = set(day_files(DAYS[2]))

    def stalled(words):
        process = start(*words)
        while not archive.holding.is_set() or len([*tmp_path.rglob("2022-*.json")]) < 2:
            assert process.poll() is None, process.stderr.read()
            time.sleep(0.02)
        return process

    return stalled


def assert_only_whole_files(archive, folder):
    files = [path for path in folder.rglob("*") if path.is_file()]
    days = [json.loads(path.read_text())["date"] for path in files if path.match("2022-*.json")]
    assert sorted(days) == DAYS[:2]
    for path in files:
        assert path.match("2022-*.json") or path.name.startswith(tuple(archive.files)), path


@pytest.mark.parametrize("how", ["Ctrl-C, again and again", "SIGTERM", "SIGKILL"])
def test_the_command_stops_and_leaves_only_finished_days(stalled, archive, tmp_path, how):
    process = stalled(COMMAND)
    if how.startswith("SIG"):
        process.send_signal(getattr(signal, how))
    else:
        for _ in range(3):
            os.killpg(process.pid, signal.SIGINT)
            time.sleep(0.01)
    out, err = process.communicate(timeout=FOREVER)
    if how == "SIGKILL":
        assert not out + err
    else:
        assert process.returncode == (143 if how == "SIGTERM" else 130) and not out
        assert err.startswith("gps-nb: interrupted") and err.count("\n") == 1
    assert_only_whole_files(archive, tmp_path)


def test_a_program_stops_and_says_what_is_kept(stalled, archive, tmp_path):
    process = stalled(PROGRAM)
    process.send_signal(signal.SIGINT)
    _, err = process.communicate(timeout=FOREVER)
    assert "\nKeyboardInterrupt\nfinished days are kept in " in err
    assert_only_whole_files(archive, tmp_path)


@pytest.mark.parametrize("module", ["typer", "numpy", "pandas"])
def test_ctrl_c_during_an_import_prints_no_traceback(start, module):
    program = f"""
import runpy, signal, sys
sys.addaudithook(
    lambda event, details: event == "import" and details[0].startswith("{module}")
    and signal.raise_signal(signal.SIGINT)
)
runpy.run_module("gps_nb", run_name="__main__")
"""
    process = start("-c", program, "example")
    assert process.communicate(timeout=FOREVER) == ("", "gps-nb: interrupted\n")
    assert process.returncode == 130


def test_an_interrupt_that_is_swallowed_still_ends_the_command(start):
    program = """
import contextlib, signal, time
from gps_nb._cli import interrupts
interrupts._PATIENCE = 0.1
with interrupts.interruptible():
    with contextlib.suppress(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)
    time.sleep(600)
"""
    assert start("-c", program).communicate(timeout=FOREVER)[1] == "gps-nb: interrupted\n"


def test_days_that_finished_out_of_turn_are_kept(archive, tmp_path):
    class FirstNeverEnds(Executor):
        def submit(self, task, *arguments):
            future, date = Future(), str(arguments[-2])
            if date == DAYS[2]:
                raise KeyboardInterrupt
            if date == DAYS[1]:
                future.set_result(task(*arguments))
            return future

    archive.files |= day_files(DAYS[1])
    with pytest.raises(KeyboardInterrupt):
        gps.compare_days(DAYS[0], DAYS[2], folder=tmp_path / "days", executor=FirstNeverEnds())
    assert [path.stem for path in (tmp_path / "days").iterdir()] == [DAYS[1]]


def test_a_task_left_waiting_does_not_silence_later_warnings(archive, monkeypatch):
    waiting, released, threads = threading.Event(), threading.Event(), []

    def fetch(*_, **__):
        threads.append(threading.current_thread())
        waiting.set()
        released.wait(FOREVER)

    def interrupted(*_):
        waiting.wait(FOREVER)
        raise KeyboardInterrupt

    monkeypatch.setattr(many_days, "fetch_with_notes", fetch)
    monkeypatch.setattr(many_days, "wait", interrupted)
    before = list(warnings.filters)
    with pytest.raises(KeyboardInterrupt):
        gps.compare_days(DAYS[0], DAYS[0])
    released.set()
    threads[0].join(FOREVER)
    assert not threads[0].is_alive() and warnings.filters == before


def test_no_download_carries_on_in_a_process_that_lives_on(archive, tmp_path, monkeypatch):
    """As in Jupyter."""
    threads, mirrors = set(threading.enumerate()), [archive.url("stall"), archive.url()]

    def interrupted(*_):
        while not archive.requests:
            time.sleep(0.005)
        raise KeyboardInterrupt

    monkeypatch.setattr(many_days, "wait", interrupted)
    with pytest.raises(KeyboardInterrupt):
        gps.compare_days(DAYS[0], DAYS[0], mirrors=mirrors, timeout=600)
    for thread in set(threading.enumerate()) - threads:
        if not thread.daemon:  # the day's task, which must end though the server has not
            thread.join(FOREVER)
    archive.released.set()
    for thread in set(threading.enumerate()) - threads:
        thread.join(FOREVER)
    assert archive.requests.total() == 1 and not any(map(os.path.isfile, tmp_path.rglob("*")))


def test_a_worker_does_not_import_from_the_users_folder(tmp_path, monkeypatch):
    (tmp_path / "pickle.py").write_text("raise SystemExit")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [entry for entry in sys.path if entry])
    with Processes(1) as processes:
        assert processes.submit(pow, 2, 3).result() == 8
