"""What a cell's directives and tags ask for. The site and the export both go by this."""

import json
import re
from pathlib import Path
from typing import Any

Cell = dict[str, Any]
_DIRECTIVE = re.compile(r"#\| *([\w-]+):? *(.*)")


def read_cells(path: Path) -> list[Cell]:
    """The cells of a saved notebook."""
    return json.loads(path.read_bytes())["cells"]


def text_of(cell: Cell) -> str:
    """A cell's source, which a file may hold as a list of lines."""
    return "".join(cell["source"])


def directives(cell: Cell) -> dict[str, str]:
    """The `#| name: value` lines at the top of a code cell."""
    found = {}
    for line in text_of(cell).splitlines() if cell["cell_type"] == "code" else []:
        if not (directive := _DIRECTIVE.match(line)):
            break
        found[directive[1]] = directive[2].strip()
    return found


def code_of(cell: Cell) -> str:
    """A cell's source without what is meant for the tools."""
    return re.sub(r"(?m)^#\|.*\n?| +# fmt: skip$", "", text_of(cell)).strip("\n")


def is_exported(cell: Cell) -> bool:
    """Whether a cell goes into the package."""
    return bool({"export", "exports"} & directives(cell).keys())


def is_left_out(cell: Cell) -> bool:
    """Whether the site shows nothing of a cell."""
    return bool({"hide", "default_exp"} & directives(cell).keys())


def is_output_only(cell: Cell) -> bool:
    """Whether the site shows a cell's outputs without its code."""
    return directives(cell).get("echo") == "false"


def is_solution(cell: Cell) -> bool:
    """Whether a cell is part of an exercise's solution."""
    return "solution" in cell["metadata"].get("tags", [])


def is_task(cell: Cell) -> bool:
    """Whether a cell is for the reader to fill in, so that its saved output says nothing."""
    return "task" in cell["metadata"].get("tags", [])


def fold_mark(cell: Cell, in_chapter: bool) -> str | None:
    """The words under which a cell's code is folded, or None if it stays open."""
    asked, text = directives(cell), text_of(cell)
    if "code-summary" in asked:
        return asked["code-summary"]
    if asked.get("code-fold", "false") != "false":
        return "The code"
    if "\n# Generated from" in text:
        return "The generated code"
    if not in_chapter or "exports" in asked:
        return None
    if "export" in asked:
        return "The library's code"
    return "The imports" if "use_book_style()" in text else None


def shown_alone(output: dict[str, Any], **options: Any) -> Cell:
    """A new cell that shows one output and no code. The options are those of MyST-NB."""
    metadata = {"tags": ["remove-input"], "mystnb": options}
    # A cell without any source would be dropped.
    return {"cell_type": "code", "metadata": metadata, "source": "...", "outputs": [output]}


def markdown(text: str) -> Cell:
    """A new Markdown cell."""
    return {"cell_type": "markdown", "metadata": {}, "source": text}
