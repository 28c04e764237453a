"""Where each numbered equation is printed, and which functions name it in their docstrings."""

import ast
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from tools.site.cells import Cell, is_exported, read_cells, text_of

TAG = re.compile(r"\\tag\{(\d+\.\d+)\}")
_NUMBER = re.compile(r"(?<!\w)\((\d+\.\d+)\)")


class Function(NamedTuple):
    """An exported function, and the page that shows it."""

    name: str
    page: str


@cache
def equation_pages(source: Path) -> dict[str, str]:
    """The page of each numbered equation."""
    return {
        number: f"book/{path.stem}"
        for path in source.glob("book/*.ipynb")
        for number in TAG.findall(path.read_text(encoding="utf-8"))
    }


def named_equations(cell: Cell) -> dict[str, list[str]]:
    """For each public function of an exported cell, the equations that its docstring names."""
    if not is_exported(cell):
        return {}
    body = ast.parse(text_of(cell)).body
    functions = [node for node in body if isinstance(node, ast.FunctionDef)]
    found = {node.name: _NUMBER.findall(ast.get_docstring(node) or "") for node in functions}
    return {name: numbers for name, numbers in found.items() if numbers and name[0] != "_"}


@cache
def functions_by_equation(source: Path) -> dict[str, list[Function]]:
    """The functions that compute each equation, those of the chapters first."""
    functions: dict[str, list[Function]] = {}
    for path in sorted([*source.glob("book/*.ipynb"), *source.glob("library/[!.]*/*.ipynb")]):
        page = path.relative_to(source).with_suffix("").as_posix()
        for cell in read_cells(path):
            for name, numbers in named_equations(cell).items():
                for number in dict.fromkeys(numbers):
                    functions.setdefault(number, []).append(Function(name, page))
    return functions
