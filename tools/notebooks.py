"""Run notebooks in a real kernel. As a script, also save their outputs.

python -m tools.notebooks [NOTEBOOK ...]
"""

import os
import re
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from traitlets.config import Config

ROOT = Path(__file__).parents[1]


def does_more_than_export(path: Path) -> bool:
    """Whether running a notebook would do anything that importing its module does not."""
    cells = nbformat.read(path, 4).cells
    code = [cell.source for cell in cells if cell.cell_type == "code"]
    return not all(source.startswith(("#| export", "#| default_exp")) for source in code)


NOTEBOOKS = [
    path for path in sorted(ROOT.glob("nbs/**/[!.]*.ipynb")) if ".ipynb_c" not in str(path)
]
RUNNABLE = [path for path in NOTEBOOKS if does_more_than_export(path)]


def execute(path: Path) -> nbformat.NotebookNode:
    """Run every cell of a notebook, in its own folder, and return it with fresh outputs."""
    notebook = nbformat.read(path, 4)
    with TemporaryDirectory() as sockets:
        # Socket files are private, and parallel kernels cannot race for them as they do for ports.
        manager = {"transport": "ipc", "ip": f"{sockets}/kernel"} if os.name == "posix" else {}
        options = {"timeout": 300, "record_timing": False, "coalesce_streams": True}
        client = NotebookClient(notebook, config=Config(KernelManager=manager), **options)
        client.execute(cwd=path.parent)
    return notebook


def refresh(path: Path) -> str | None:
    """Run a notebook and save its outputs. Returns what went wrong, if anything did."""
    before = path.read_bytes()
    try:
        notebook = execute(path)
    except CellExecutionError as error:
        if path.read_bytes() != before:  # a generated cell was rewritten: run the new code
            return refresh(path)
        return f"{path.name}: " + re.sub(r"\x1b\[[\d;]*m", "", str(error))
    nbformat.write(notebook, path)
    return None


def main() -> int:
    # Saved notebooks are read without a kernel, so sliders leave a still figure.
    os.environ |= {"GPS_NB_STILL": "1", "GPS_NB_REGEN": "1"}
    paths = [Path(name).resolve() for name in sys.argv[1:]] or RUNNABLE
    with ProcessPoolExecutor() as pool:
        failures = [failure for failure in pool.map(refresh, paths) if failure]
    for failure in failures:
        print(failure, file=sys.stderr)
    print(f"{len(paths) - len(failures)} of {len(paths)} notebooks ran and were saved")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
