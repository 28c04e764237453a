"""Figures: a picture among a cell's outputs, and the Markdown cell that follows as its caption."""

import re
from collections import Counter
from functools import cache
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

from tools.site.cells import Cell, is_left_out, markdown, read_cells, shown_alone, text_of

_CAPTION = re.compile(r"(?s)\*\*Figure (\d+(?:\.\d+)?)\.\*\*(.*)")
_ALT = re.compile(r"(?s)<!--\s*alt:(.*?)-->")
_ATTRIBUTE = r"""\s+([\w-]+)(?:="[^"]*"|='[^']*')?"""
_LIVE = re.compile(rf'<iframe(?=[^>]*\sclass="live-figure")(?:{_ATTRIBUTE})*>')
_STILL = re.compile(rf'<img(?=[^>]*\sclass="live-still")(?:{_ATTRIBUTE})*>')


class Caption(NamedTuple):
    """A figure's number, such as "3.1", the Markdown below it, and its alt text."""

    number: str
    words: str
    alt: str


def caption_in(cell: Cell) -> Caption | None:
    """The caption that a cell is, if it is one."""
    found = _CAPTION.match(text_of(cell)) if cell["cell_type"] == "markdown" else None
    if not found:
        return None
    alt = " ".join(" ".join(_ALT.findall(found[2])).split())
    return Caption(found[1], _ALT.sub("", found[2]).strip(), alt)


def _html_of(output: dict[str, Any]) -> str:
    return "".join(output.get("data", {}).get("text/html", ""))


def is_picture(output: dict[str, Any]) -> bool:
    """Whether an output is a drawing or a live figure."""
    drawn = any(kind.startswith("image/") for kind in output.get("data", {}))
    return drawn or bool(_LIVE.search(_html_of(output)))


@cache
def captions_by_page(source: Path) -> dict[str, list[Caption]]:
    """The captions of each notebook of the site, in order."""
    pages = {
        path.relative_to(source).with_suffix("").as_posix(): path
        for path in sorted(source.rglob("*.ipynb"))
    }
    return {
        page: list(filter(None, map(caption_in, read_cells(path))))
        for page, path in pages.items()
        if not re.search(r"(^|/)[._]", page)
    }


def _unpaired(cells: list[Cell]) -> list[str]:
    faults, waiting, drawer = [], 0, ""
    for cell in [*(cell for cell in cells if not is_left_out(cell)), markdown("")]:
        if caption := caption_in(cell):
            if not waiting:
                faults.append(f"the caption of Figure {caption.number} follows no picture")
            waiting = max(waiting - 1, 0)
            continue
        if waiting:
            faults.append(f"the figure of cell {drawer} has no caption")
        waiting, drawer = sum(map(is_picture, cell.get("outputs", []))), cell.get("id")
    return faults


def faults_of_figures(cells: list[Cell], page: str, source: Path) -> list[str]:
    """What is wrong with a page's captions, alt texts and figure numbers."""
    faults = _unpaired(cells)
    alts = Counter(caption.alt for own in captions_by_page(source).values() for caption in own)
    chapter = re.match(r"book/(\d+)", page)
    for count, caption in enumerate(filter(None, map(caption_in, cells)), 1):
        due = f"{int(chapter[1])}.{count}" if chapter else str(count)
        if caption.number != due:
            faults.append(f"Figure {caption.number} should be Figure {due}")
        if not caption.words:
            faults.append(f"Figure {caption.number} has an empty caption")
        if not caption.alt:
            faults.append(f"Figure {caption.number} has no alt text")
        elif alts[caption.alt] > 1:
            faults.append(f"Figure {caption.number} has the alt text of another figure")
    return faults


def figure_anchor(number: str) -> str:
    """The id of a figure in its page."""
    return "figure-" + number.replace(".", "-")


def _with_attribute(html: str, tag: re.Pattern[str], name: str, value: str) -> str:
    def rewritten(found: re.Match[str]) -> str:
        rest = re.sub(_ATTRIBUTE, lambda old: "" if old[1] == name else old[0], found[0])
        return f'{rest.removesuffix(">")} {name}="{escape(value)}">'

    return tag.sub(rewritten, html)


def figure(output: dict[str, Any], caption: Caption) -> list[Cell]:
    """The cells that make a picture and its caption one figure."""
    if html := _html_of(output):
        html = _with_attribute(html, _LIVE, "title", caption.alt)
        html = _with_attribute(html, _STILL, "alt", caption.alt)
        output = output | {"data": {"text/html": html}}
    # The entity keeps the caption's own number from becoming a link.
    words = f"**Figure&nbsp;{caption.number}.** {caption.words}"
    return [
        markdown(f'<figure class="numbered" id="{figure_anchor(caption.number)}">'),
        shown_alone(output, image={"alt": caption.alt}),
        markdown(f"<figcaption>\n\n{words}\n\n</figcaption></figure>"),
    ]
