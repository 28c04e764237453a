"""After an edit: export, renew all generated code, and run notebooks to save their outputs.

python -m tools.sync [NOTEBOOK ...]

Without names it runs every notebook. It does so too if an equation has changed, since any page may
print that equation or a number made from it.
"""

import os
import re
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import nbformat
from nbclient.exceptions import CellExecutionError

from tools.export import PACKAGE, export, exported_modules
from tools.notebooks import NOTEBOOKS, ROOT, read, run_in_kernel

_NO_SAMPLE = "it needs a sample that is not here, so its outputs stay as they were"
_GENERATE = (
    "import sys; from pathlib import Path; from tools.notebooks import read, run_here;"
    "path = Path(sys.argv[1]); run_here(read(path), path.parent)"
)


def _equations() -> dict[Path, bytes]:
    return {
        path: content
        for path, content in exported_modules().items()
        if path.parent == PACKAGE / "_equations"
    }


def regenerate() -> list[Path]:
    """Rewrite each generated cell that its equations no longer give. Returns the notebooks."""
    rewritten = []
    for path in NOTEBOOKS:
        before = path.read_bytes()
        if b"# Generated from" not in before:
            continue
        # A process of its own sees the fresh export. If the run fails, `refresh` will say why.
        environment = os.environ | {"GPS_NB_REGEN": "all", "MPLBACKEND": "agg"}
        command = [sys.executable, "-c", _GENERATE, str(path)]
        subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, check=False)
        if path.read_bytes() != before:
            rewritten.append(path)
    return rewritten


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
    rewritten = regenerate()
    for path in rewritten:
        print(f"{path.relative_to(ROOT)}: generated code was rewritten")
    if rewritten:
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
