"""Links from the text to equations and figures, and from equations to the code."""

import json
import posixpath
import re
from pathlib import Path

from sphinx.util.logging import getLogger

from tools.site.cells import Cell, markdown
from tools.site.equations import TAG, equation_pages, functions_by_equation, named_equations
from tools.site.figures import captions_by_page, figure_anchor

_NUMBER = r"\d+(?:\.\d+)?(?![\d-])"
_MENTION = re.compile(
    # Code, mathematics, comments and links are matched only to be passed over.
    r"(?s)```.*?```|`.*?`|\$\$.*?\$\$|\$.*?\$|<!--.*?-->|\[[^][]*\]\(.*?\)"
    r"|(?<!\w)\((?P<equation>\d+\.\d+)\)"
    rf"|(?P<figure>\bFigure\s{_NUMBER})"
    rf"|(?P<figures>\bFigures\s{_NUMBER}(?:(?:,|\sand|\sto)\s{_NUMBER})+)"
)


def equation_anchor(number: str) -> str:
    """The id of an equation in its page."""
    return "equation-" + number.replace(".", "-")


def _link(text: str, page: str, target: str, anchor: str) -> str:
    path = posixpath.relpath(target, posixpath.dirname(page) or ".")
    return f'<a href="{path}.html#{anchor}">{text}</a>'


def _figure_pages(page: str, source: Path) -> dict[str, str]:
    """The page of each figure that this page can name: the chapters' figures, and its own."""
    return {
        caption.number: home
        for home, captions in captions_by_page(source).items()
        for caption in captions
        if home == page or home.startswith("book/")
    }


def linked(text: str, page: str, source: Path) -> str:
    """Markdown in which "(2.1)" and "Figure 2.1" are links. An unknown number is an error."""

    def lead(words: str, number: str, pages: dict[str, str], anchor: str) -> str:
        if number not in pages:
            getLogger(__name__).error(f"{words} is mentioned, but does not exist", location=page)
            return words
        return _link(words, page, pages[number], anchor)

    def to_figure(words: str) -> str:
        number = words.split()[-1]
        return lead(words, number, _figure_pages(page, source), figure_anchor(number))

    def link(found: re.Match[str]) -> str:
        if number := found["equation"]:
            return lead(found[0], number, equation_pages(source), equation_anchor(number))
        if found["figure"]:
            return to_figure(found[0])
        if found["figures"]:
            return re.sub(_NUMBER, lambda number: to_figure(number[0]), found[0])
        return found[0]

    return _MENTION.sub(link, text)


def _place(page: str) -> str:
    """Where a page is, in words."""
    if page.startswith("book/"):
        return f"chapter {int(posixpath.basename(page).split('_')[0])}"
    return "library page " + page.removeprefix("library/")


def links_to_code(cell: Cell, page: str, source: Path) -> list[Cell]:
    """For each equation that a cell prints, a line that leads to the functions that compute it."""
    lines = []
    for number in TAG.findall(json.dumps(cell)) if page.startswith("book/") else []:
        functions = functions_by_equation(source).get(number, [])
        own = [function for function in functions if function.page == page]
        links = [
            _link(f"<code>{name}</code>", page, target, f"function-{name}")
            + ("" if target == page else f" ({_place(target)})")
            for name, target in own or functions  # the readable version, if the chapter has one
        ]
        if links:
            # The entity keeps the number from becoming a link to the line above.
            lines.append(f'<p class="in-code">&#40;{number}) in code: {", ".join(links)}</p>')
    return [markdown("\n\n".join(lines))] if lines else []


def function_anchors(cell: Cell) -> list[Cell]:
    """Where the links to a cell's functions arrive."""
    anchors = "".join(f'<span id="function-{name}"></span>' for name in named_equations(cell))
    return [markdown(f'<div class="anchors">{anchors}</div>')] if anchors else []
