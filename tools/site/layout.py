"""The order of things on a page: code, outputs, figures, folds and solutions.

A fold or a figure is opened by one Markdown cell of raw HTML and closed by another, so that the
cells between them are rendered as usual.
"""

import re
from pathlib import Path

from tools.site.cells import (
    Cell,
    code_of,
    fold_mark,
    is_exported,
    is_left_out,
    is_output_only,
    is_solution,
    is_task,
    markdown,
    shown_alone,
    text_of,
)
from tools.site.figures import Caption, caption_in, figure, is_picture
from tools.site.links import function_anchors, links_to_code

Captioned = tuple[Cell, list[Caption]]
_END = "</details>"
_EXERCISE = re.compile(r"(?m)^\*\*((?:Exercise|Task) \d[^*]*)\*\*")


def _fold(mark: str, kind: str, cells: list[Cell]) -> list[Cell]:
    start = markdown(f'<details class="{kind}"><summary>\n\n{mark}\n\n</summary>')
    return [start, *cells, markdown(_END)]


def _outputs(cell: Cell, captions: list[Caption]) -> list[Cell]:
    shown, waiting = [], list(captions)
    for output in cell["outputs"]:
        if is_picture(output) and waiting:
            shown += figure(output, waiting.pop(0))
        else:
            shown.append(shown_alone(output))
    return shown


def _code(cell: Cell, captions: list[Caption], page: str, source: Path) -> list[Cell]:
    in_chapter = page.startswith("book/")
    results = _outputs(cell, captions) + links_to_code(cell | {"source": ""}, page, source)
    anchors = function_anchors(cell)
    if is_output_only(cell) or not code_of(cell):
        return anchors + results
    tags = ["exported"] * is_exported(cell)  # marked, to tell it from the examples
    code = [*anchors, cell | {"metadata": {"tags": tags}, "source": code_of(cell), "outputs": []}]
    if mark := fold_mark(cell, in_chapter):
        # The fold comes last, so that a sentence runs straight into its equation.
        return results + _fold(mark, "fold checked" if mark.startswith("Checked") else "fold", code)
    return code + results


def _prose(cell: Cell, page: str, source: Path) -> list[Cell]:
    def classed(found: re.Match[str]) -> str:
        return f'<details class="{found[2].lower()}">{found[1]}\n\n'

    text = re.sub(r"<details>\s*(<summary>(Hint|Solution)</summary>)", classed, text_of(cell))
    text = _EXERCISE.sub(r'<b class="exercise">\1</b>', text)
    return [markdown(text), *links_to_code(cell, page, source)]


def _with_imports_joined(cells: list[Cell]) -> list[Cell]:
    """A chapter's cells, with one cell for all the imports that open it."""
    for end, cell in enumerate(cells):
        if fold_mark(cell, in_chapter=True) and "use_book_style()" in text_of(cell):
            start = end
            while start and cells[start - 1].get("outputs") == []:
                start -= 1
            code = "\n\n".join(map(code_of, cells[start : end + 1]))
            joined = cell | {"source": f"#| code-summary: {fold_mark(cell, True)}\n{code}"}
            return [*cells[:start], joined, *cells[end + 1 :]]
    return cells


def _with_captions(cells: list[Cell]) -> list[Captioned]:
    paired: list[Captioned] = []
    for cell in cells:
        if (caption := caption_in(cell)) and paired:
            paired[-1][1].append(caption)
        else:
            paired.append((cell, []))
    return paired


def _results_first(paired: list[Captioned], in_chapter: bool) -> list[Captioned]:
    """Move an output ahead of the silent folds that stand between it and its sentence."""
    ordered: list[Captioned] = []
    silent: list[Captioned] = []
    for cell, captions in paired:
        is_code = cell["cell_type"] == "code" and not is_solution(cell)
        if not (is_code and (fold_mark(cell, in_chapter) or is_output_only(cell))):
            ordered += [*silent, (cell, captions)]
            silent = []
        elif cell["outputs"]:
            # The folds keep their order, in which the code runs.
            ordered += [(cell | {"source": ""}, captions), *silent, (cell | {"outputs": []}, [])]
            silent = []
        else:
            silent.append((cell, captions))
    return ordered + silent


def laid_out(cells: list[Cell], page: str, source: Path) -> list[Cell]:
    """A notebook's cells as the site shows them."""
    cells = [cell for cell in cells if not is_left_out(cell)]
    cells = [cell | {"outputs": []} if is_task(cell) else cell for cell in cells]
    if page.startswith("book/"):
        cells = _with_imports_joined(cells)
    shown: list[Cell] = []
    in_solution = False
    for cell, captions in _results_first(_with_captions(cells), page.startswith("book/")):
        if in_solution and not (is_solution(cell) and cell["cell_type"] == "code"):
            shown.append(markdown(_END))
            in_solution = False
        if cell["cell_type"] == "code":
            if is_solution(cell) and not in_solution:
                shown.append(markdown('<details class="solution"><summary>Solution</summary>'))
                in_solution = True
            shown += _code(cell, captions, page, source)
        elif is_solution(cell) and text_of(cell).rstrip().endswith(_END):
            # The fold stays open for the solution's code.
            shown += _prose(markdown(text_of(cell).rstrip().removesuffix(_END)), page, source)
            in_solution = True
        else:
            shown += _prose(cell, page, source)
    return shown + [markdown(_END)] * in_solution
