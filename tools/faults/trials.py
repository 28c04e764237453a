"""Run a project's tests in a copy: once to see what each reaches, and then for each fault."""

import hashlib
import json
import marshal
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from types import CodeType
from typing import Any, NamedTuple

from tools.faults.sites import Fault, Module

HERE = Path(__file__).parent
SLOWER = 5  # a test has hung when it takes so many times as long as usual, and `patience` on top
LONGEST_TEST = 900  # s, without a fault
LONGEST_COLLECTION = 30  # s


class Test(NamedTuple):
    """A test, and the probes that were reached `before` it began and `during` it, as bits."""

    name: str
    seconds: float
    before: int
    during: int


class Verdict(NamedTuple):
    """`outcome` is "caught", "hung" (which counts as caught) or "survived"."""

    outcome: str
    test: str
    why: str


def environment(folder: Path, package: str) -> dict[str, str]:
    """That of a newcomer's `make test`: offline, and with no sample anywhere."""
    unwanted = re.compile(r"(?i)GPS_NB_|PYTEST_(ADDOPTS|XDIST)|PYTHONDONTWRITE|.*_proxy$")
    values = {name: value for name, value in os.environ.items() if not unwanted.match(name)}
    return values | {
        "GPS_NB_OFFLINE": "1",
        "GPS_NB_CACHE": str(folder / "cache/gps_nb"),
        "XDG_CACHE_HOME": str(folder / "cache"),
        "MPLCONFIGDIR": str(folder / "matplotlib"),
        "OPENBLAS_NUM_THREADS": "1",
        "PYTHONPATH": os.pathsep.join([str(folder / "project"), str(HERE / "startup")]),
        "FAULTS_FOLDER": str(folder),
        "FAULTS_PACKAGE": package,
    }


class Worker:
    """A folder with a copy of the project, and a `runner` process that tests it."""

    def __init__(
        self, folder: Path, original: Path, package: str, probes: int, preloaded: Sequence[str]
    ) -> None:
        self.folder, self.original = folder, original
        folder.mkdir()
        (folder / "reached").write_bytes(bytes(probes))
        self.runner = subprocess.Popen(
            [sys.executable, "-P", HERE / "runner.py", *preloaded], cwd=folder, text=True,
            env=environment(folder, package), stdin=subprocess.PIPE, stdout=subprocess.PIPE,
        )  # fmt: skip

    def renew(self, code: dict[bytes, CodeType]) -> None:
        """Start from a clean copy, in which each of these sources stands for that code."""
        for name in ("project", "code", "cache", "tmp"):
            shutil.rmtree(self.folder / name, ignore_errors=True)
        shutil.copytree(self.original, self.folder / "project")
        for name in ("code", "tmp"):
            (self.folder / name).mkdir()
        for source, compiled in code.items():
            checksum = hashlib.sha256(source).hexdigest()
            (self.folder / "code" / checksum).write_bytes(marshal.dumps(compiled))

    def ask(self, **request: Any) -> list[dict[str, Any]]:
        print(json.dumps(request), file=self.runner.stdin, flush=True)
        if not (answer := self.runner.stdout.readline()):
            raise RuntimeError("the process that runs the tests has ended")
        return json.loads(answer)

    def close(self) -> None:
        self.runner.communicate()

    def survey(self, file: str, left_out: list[str]) -> list[dict[str, Any]]:
        """What happens in each test of a file."""
        return self.ask(files=[file], left_out=left_out, limits={}, patience=LONGEST_TEST)

    def first_failure(self, tests: list[Test], known: list[str], patience: float) -> Verdict | None:
        events = self.ask(
            files=sorted({test.name.partition("::")[0] for test in tests}),
            tests=[test.name for test in tests],
            known=known,
            limits={test.name: patience + SLOWER * test.seconds for test in tests},
            patience=LONGEST_COLLECTION + patience,
        )
        for event in events:
            if event["event"] in ("failed", "hung"):
                outcome = "hung" if event["event"] == "hung" else "caught"
                return Verdict(outcome, event["test"], event["why"])
        return None

    def judge(self, fault: Fault, tests: list[Test], known: list[str], patience: float) -> Verdict:
        """Plant a fault, and run the tests up to the first that fails."""
        module = Module(self.original, fault.path)
        self.renew({module.source: module.with_fault(fault)})
        remark = f"{len(tests)} tests passed or skipped" if tests else "no test can notice it"
        waiting, count = tests, 1  # the likeliest test goes alone, to save collecting the others
        while waiting:
            names = [test.name for test in waiting[:count]]
            verdict = self.first_failure(waiting[:count], known, patience)
            done = len(names)
            if verdict:
                if verdict.outcome == "hung" or verdict.test not in names[1:]:
                    return verdict
                # Tests were seen to pass only alone, so an earlier test may be to blame.
                done = names.index(verdict.test) + 1
                if alone := self.first_failure([waiting[done - 1]], known, patience):
                    return alone
                remark += f"; {verdict.test} failed, but not when run alone"
            waiting, count = waiting[done:], len(tests)
        return Verdict("survived", "", remark)


def own_notebook(root: Path, fault: Fault) -> str:
    """How the name of the test of the notebook that exported the faulty line ends."""
    lines = (root / fault.path).read_text(encoding="utf-8").splitlines()[: fault.line]
    cells = re.findall(r"(?m)^# %% \S*nbs/(\S+)\.ipynb", "\n".join(lines))
    return f"[{cells[-1] if cells else ''}]"


def likeliest_first(tests: list[Test], probe: int, notebook: str, every: bool) -> list[Test]:
    """The tests that reach a probe, by what they cost for their chance of catching its fault."""

    def price(test: Test) -> float:
        if test.name.endswith(notebook):
            return 0 if test.seconds < 2 else test.seconds / 10  # a kernel is slow to start
        return test.seconds + (0 if test.during >> probe & 1 else 1)

    reaching = [test for test in tests if every or (test.before | test.during) >> probe & 1]
    return sorted(reaching, key=price)
