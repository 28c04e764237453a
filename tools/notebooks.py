"""Find the notebooks, and run them: as they are written, or against the exported package."""

import ast
import os
import re
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest import mock

import matplotlib.pyplot as plt
import nbformat
import numpy as np
from nbclient import NotebookClient
from traitlets.config import Config

ROOT = Path(__file__).parents[1]
NOTEBOOKS = [
    path for path in sorted(ROOT.glob("nbs/**/[!.]*.ipynb")) if ".ipynb_c" not in str(path)
]
LIBRARY = [path for path in NOTEBOOKS if path.is_relative_to(ROOT / "nbs/library")]
_EXPORT = re.compile(r"(?m)^#\| exports?(?: (\S+))?$")


def read(path: Path) -> nbformat.NotebookNode:
    """A notebook, with its saved outputs."""
    return nbformat.read(path, 4)


def code_cells(notebook: nbformat.NotebookNode) -> list[nbformat.NotebookNode]:
    """The cells that run."""
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def default_module(notebook: nbformat.NotebookNode) -> str | None:
    """The module that a notebook exports, such as "_core.arrays"."""
    for cell in code_cells(notebook):
        if found := re.match(r"#\| default_exp (\S+)", cell.source):
            return found[1]
    return None


def defined_names(source: str) -> list[str]:
    """The functions, classes and constants that a cell defines."""
    names = []
    for node in ast.parse(source).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.append(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            parts = [part for target in targets for part in ast.walk(target)]
            stored = [p for p in parts if isinstance(p, ast.Name) and isinstance(p.ctx, ast.Store)]
            names += [part.id for part in stored]
    return names


def against_package(notebook: nbformat.NotebookNode) -> nbformat.NotebookNode:
    """Have each exported cell end by importing what it defines.

    The examples that follow then test the code that users get, and not the notebook's own copy.
    """
    default = default_module(notebook)
    for cell in code_cells(notebook):
        export = _EXPORT.search(cell.source)
        if export and (names := defined_names(cell.source)):
            cell.source += f"\nfrom gps_nb.{export[1] or default} import {', '.join(names)}"
    return notebook


def run_in_kernel(notebook: nbformat.NotebookNode, folder: Path) -> None:
    """Run every cell in a real kernel, in the given folder. The notebook gets fresh outputs."""
    with TemporaryDirectory() as sockets:
        # Socket files are private, and parallel kernels cannot race for them as they do for ports.
        manager = {"transport": "ipc", "ip": f"{sockets}/kernel"} if os.name == "posix" else {}
        options = {"timeout": 300, "record_timing": False, "coalesce_streams": True}
        client = NotebookClient(notebook, config=Config(KernelManager=manager), **options)
        client.execute(cwd=folder)


def run_here(notebook: nbformat.NotebookNode, folder: Path) -> None:
    """Run every cell in this process, which is far quicker than a kernel and keeps no outputs."""
    scope: dict[str, Any] = {"__name__": "__main__"}
    with chdir(folder), mock.patch.dict(os.environ), plt.rc_context(), np.printoptions():
        try:
            for cell in code_cells(notebook):
                # The cell's number leads a traceback to the place.
                name = f"<cell {notebook.cells.index(cell)}>"
                # As in a kernel, `from __future__ import annotations` holds for later cells too.
                future = getattr(scope.get("annotations"), "compiler_flag", 0)
                exec(compile(cell.source, name, "exec", future), scope)
        finally:
            plt.close("all")
