"""After an edit: export, renew all generated code, and run notebooks to save their outputs.

python -m tools.sync [NOTEBOOK ...]

Without names it runs every notebook. It does so too if an equation has changed, since any page may
print that equation or a number made from it.
"""

import io
import os
import re
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stdout, suppress
from pathlib import Path

import nbformat
from nbclient.exceptions import CellExecutionError

from tools.export import PACKAGE, export, exported_modules
from tools.notebooks import NOTEBOOKS, ROOT, read, run_here, run_in_kernel

_NO_SAMPLE = "it needs a sample that is not here, so its outputs stay as they were"


def _equations() -> dict[Path, bytes]:
    return {
        path: content
        for path, content in exported_modules().items()
        if path.parent == PACKAGE / "_equations"
    }


def _run_generators(paths: list[Path]) -> None:
    os.environ |= {"GPS_NB_REGEN": "all", "MPLBACKEND": "agg"}
    for path in paths:
        # An example may fail on code that is still stale. If it fails later, `refresh` says why.
        with suppress(Exception), redirect_stdout(io.StringIO()):
            run_here(read(path), path.parent)


def regenerate() -> list[Path]:
    """Rewrite each generated cell that its equations no longer give. Returns the notebooks."""
    before = {path: path.read_bytes() for path in NOTEBOOKS}
    generators = [path for path in NOTEBOOKS if b'"# Generated from' in before[path]]
    with ProcessPoolExecutor(1) as fresh:  # a new process imports the latest export
        fresh.submit(_run_generators, generators).result()
    return [path for path in generators if path.read_bytes() != before[path]]


def refresh(path: Path) -> str | None:
    """Run a notebook and save its outputs. Returns what went wrong, if anything did."""
    notebook = read(path)
    try:
        run_in_kernel(notebook, path.parent)
    except CellExecutionError as error:
        if error.ename == "DataUnavailableError":
            return _NO_SAMPLE
        return re.sub(r"\x1b\[[\d;]*m", "", str(error))
    nbformat.write(notebook, path)
    return None


def main() -> int:
    before = _equations()
    export()
    rewritten = False
    while renewed := regenerate():  # again, since one generated cell may build on another
        for path in renewed:
            print(f"{path.relative_to(ROOT)}: generated code was rewritten")
        rewritten = True
        export()
    paths = [Path(name).resolve() for name in sys.argv[1:]]
    if not paths or rewritten or _equations() != before:
        paths = NOTEBOOKS

    os.environ["GPS_NB_STILL"] = "1"  # pages are read without a kernel, so a slider leaves a still
    with ProcessPoolExecutor() as pool:
        outcomes = dict(zip(paths, pool.map(refresh, paths), strict=True))
    export()
    troubles = {path: outcome for path, outcome in outcomes.items() if outcome}
    for path, trouble in troubles.items():
        print(f"{path.relative_to(ROOT)}: {trouble}", file=sys.stderr)
    print(f"{len(paths) - len(troubles)} of {len(paths)} notebooks ran and were saved")
    return any(trouble != _NO_SAMPLE for trouble in troubles.values())


if __name__ == "__main__":
    sys.exit(main())
