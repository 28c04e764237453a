"""Plant small faults in a copy of the package, one at a time, and count those that tests catch.

    make faults
    make faults FAULTS="--count 20 --seed 2 gps_nb/_formats gps_nb/time.py:41"

The faults are drawn uniformly from all sites (`tools/faults/sites.py` has the kinds). The tests are
those of `make test`, offline and without any sample.

First every test runs without a fault, and must pass. That run also notes which statements each test
reaches, in its kernels and subprocesses too, and which comparisons meet equal sides. For a fault,
only the tests that can notice it then run, the likeliest first, up to the first failure. A test
whose path differs from run to run may be passed over wrongly, which can only lower the share
caught; `--every-test` passes over none.

Results go to `build/faults` as they come. The same command resumes, as long as no file of the
project has changed. It needs `fork`, and so does not run on Windows.
"""

import argparse
import compileall
import hashlib
import json
import os
import random
import shutil
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from pathlib import Path
from queue import SimpleQueue
from tempfile import TemporaryDirectory
from types import CodeType
from typing import Any

from tools.faults.sites import Fault, Module, modules
from tools.faults.trials import Test, Worker, likeliest_first, own_notebook

ROOT = Path(__file__).parents[1]
NOT_COPIED = shutil.ignore_patterns(
    ".git", ".venv", ".*_cache", ".hypothesis", ".ipynb_checkpoints", "__pycache__", "*.egg-info",
    "build", "dist",
)  # fmt: skip
PRELOADED = (
    "numpy", "pandas", "scipy.optimize", "sympy", "matplotlib.pyplot", "erfa", "pooch", "requests",
    "typer", "rich.progress", "hypothesis.strategies", "nbclient", "papermill", "dask.distributed",
    "playwright.sync_api", "IPython", "ipywidgets",
)  # fmt: skip


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("paths", nargs="*", help="draw only from these folders, files or FILE:LINE")
    add("--count", type=int, default=150, help="how many faults (default: 150)")
    add("--seed", type=int, default=1, help="of the draw; a larger count extends the same draw")
    add("--jobs", type=int, default=os.cpu_count(), help="faults tried at once")
    add(
        "--leave-out",
        action="append",
        default=[],
        metavar="TEXT",
        help="tests with this in their name",
    )
    add("--every-test", action="store_true", help="also run the tests that do not reach the fault")
    add(
        "--patience", type=float, default=20, help="seconds of delay that make a hang (default: 20)"
    )
    add("--list", action="store_true", help="print the faults that are drawn, and test nothing")
    options = parser.parse_args(arguments)
    if min(options.count, options.jobs) < 1:
        parser.error("--count and --jobs must be at least 1")
    return options


def is_in(fault: Fault, path: str) -> bool:
    return Path(fault.path).is_relative_to(path) or path == f"{fault.path}:{fault.line}"


def draw(sources: list[Module], options: argparse.Namespace) -> list[Fault]:
    faults = [fault for module in sources for fault in module.faults()]
    faults = [f for f in faults if any(is_in(f, path) for path in options.paths or ["."])]
    if not faults:
        sys.exit(f"There is no site for a fault in {' '.join(options.paths)}.")
    random.Random(options.seed).shuffle(faults)
    print(f"Drew {min(options.count, len(faults))} of {len(faults):,} possible faults.", flush=True)
    return faults[: options.count]


def fingerprint(project: Path) -> str:
    """A name for the state of the project's files."""
    digest = hashlib.sha256(sys.version.encode())
    for path in sorted(project.rglob("*")):
        if path.is_file():
            digest.update(path.relative_to(project).as_posix().encode() + path.read_bytes())
    return digest.hexdigest()[:12]


def in_parallel(workers: list[Worker], task: Callable[..., Any], items: list[Any]) -> Iterator[Any]:
    """Each `task(worker, item)`, as it ends."""
    idle: SimpleQueue[Worker] = SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def run(item: Any) -> Any:
        worker = idle.get()
        try:
            return task(worker, item)
        finally:
            idle.put(worker)

    pool = ThreadPoolExecutor(len(workers))
    try:
        for future in as_completed([pool.submit(run, item) for item in items]):
            yield future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def survey(
    workers: list[Worker], code: dict[bytes, CodeType], folder: Path, left_out: list[str]
) -> tuple[list[Test], list[str]]:
    """Check that the tests pass without a fault. Returns what each reaches, and all names."""

    def wanted(event: dict[str, Any]) -> bool:
        return not any(word in event["test"] for word in left_out)

    def is_done(file: str) -> bool:
        troubles = (e for e in done[file]["events"] if e["event"] not in ("started", "measured"))
        return not any(map(wanted, troubles))

    def run(worker: Worker, file: str) -> dict[str, Any]:
        worker.renew(code)
        return {"key": file, "events": worker.survey(file, left_out)}

    project, done = workers[0].original, read_lines(folder / "reach.jsonl")
    files = sorted(str(path.relative_to(project)) for path in project.glob("tests/**/test_*.py"))
    if waiting := [file for file in files if file not in done or not is_done(file)]:
        print(f"Running {len(waiting)} test files without a fault.", flush=True)
        # The files that start browsers and kernels take longest, so they go first.
        waiting.sort(key=lambda file: not file.endswith(("browser.py", "notebooks.py")))
    for answer in in_parallel(workers, run, waiting):
        done[answer["key"]] = answer
        add_line(folder / "reach.jsonl", answer)
    events = [event for file in files for event in done[file]["events"]]
    names = sorted({event["test"] for event in events})
    events = list(filter(wanted, events))
    if failed := [f"{e['test']}: {e['why']}" for e in events if e["event"] in ("failed", "hung")]:
        sys.exit("\n".join(["Tests fail without any fault. Mend them, or --leave-out:", *failed]))
    tests = [
        Test(event["test"], event["seconds"], int(event["before"], 16), int(event["during"], 16))
        for event in events
        if event["event"] == "measured"
    ]
    if not any(test.during for test in tests):
        sys.exit("No test reaches the package.")
    seconds = sum(test.seconds for test in tests)
    print(f"Without a fault, {len(tests):,} tests pass or skip, in {seconds:.0f} s.", flush=True)
    return tests, names


def key(fault: Fault) -> str:
    return f"{fault.path}#{fault.number}"


def add_line(path: Path, result: dict[str, Any]) -> None:
    with path.open("a", encoding="utf-8") as file:
        print(json.dumps(result), file=file)


def read_lines(path: Path) -> dict[str, dict[str, Any]]:
    """The latest result for each key. A last line that was cut short is removed."""
    text = path.read_text(encoding="utf-8") if path.exists() else ""
    if text and not text.endswith("\n"):
        path.write_text(text := text[: text.rfind("\n") + 1], encoding="utf-8")
    return {result["key"]: result for result in map(json.loads, text.splitlines())}


def print_summary(faults: list[Fault], results: dict[str, dict[str, Any]]) -> None:
    outcomes = {fault: results[key(fault)]["outcome"] for fault in faults}
    survivors = sorted(fault for fault in faults if outcomes[fault] == "survived")
    print("\nSurvivors:" if survivors else "\nNo fault survived.")
    for fault in survivors:
        print(f"  {fault}  ({results[key(fault)]['why']})")
    print("\nCaught, by kind:")
    for kind, count in Counter(fault.kind for fault in faults).most_common():
        print(f"  {kind:20} {count - sum(fault.kind == kind for fault in survivors)} of {count}")
    caught, hung = len(faults) - len(survivors), list(outcomes.values()).count("hung")
    print(f"\nCaught {caught} of {len(faults)} ({caught / len(faults):.1%}), {hung} by a hang.")


def main(
    arguments: Sequence[str] | None = None,
    root: Path = ROOT,
    package: str = "gps_nb",
    preloaded: Sequence[str] = PRELOADED,
) -> None:
    """Run the command on the project in `root`."""
    options = parse(arguments)
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(TemporaryDirectory(prefix="faults"))).resolve()
        project = shutil.copytree(root, scratch / "original", ignore=NOT_COPIED)
        sources = modules(project, package)
        faults = draw(sources, options)
        if options.list:
            return print(*faults, sep="\n")
        folder = root / "build/faults" / fingerprint(project)
        folder.mkdir(parents=True, exist_ok=True)
        compileall.compile_dir(project, quiet=2)

        first_probe, probes = {}, 0
        for module in sources:
            first_probe[module.path] = probes
            probes += len(module.probes)
        workers = []
        for k in range(options.jobs):
            workers.append(Worker(scratch / str(k), project, package, probes, preloaded))
            stack.callback(workers[-1].close)

        code = {module.source: module.with_probes(first_probe[module.path]) for module in sources}
        tests, known = survey(workers, code, folder, options.leave_out)

        def try_fault(worker: Worker, fault: Fault) -> dict[str, Any]:
            start, probe = time.monotonic(), first_probe[fault.path] + fault.probe
            chosen = likeliest_first(tests, probe, own_notebook(project, fault), options.every_test)
            verdict = worker.judge(fault, chosen, known, options.patience)
            seconds = round(time.monotonic() - start, 1)
            return {"key": key(fault), "fault": str(fault), **verdict._asdict(), "seconds": seconds}

        rules = repr([sorted(options.leave_out), options.every_test]).encode()
        path = folder / f"results_{hashlib.sha256(rules).hexdigest()[:6]}.jsonl"
        results = read_lines(path)
        waiting = [fault for fault in faults if key(fault) not in results]
        print(f"{len(waiting)} to try. Results are in {path.relative_to(root)}", flush=True)
        for result in in_parallel(workers, try_fault, waiting):
            results[result["key"]] = result
            add_line(path, result)
            how = f"{result['test']} {result['why']}".strip()
            print(
                f"{result['outcome']:9}{result['fault']}\n{'':9}{how} ({result['seconds']} s)",
                flush=True,
            )
    print_summary(faults, results)
    if options.leave_out:
        print(f"Left out: {len(known) - len(tests)} of {len(known)} tests.")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit("Stopped. The same command resumes.")
