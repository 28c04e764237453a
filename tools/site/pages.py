"""A Sphinx extension that turns nbdev notebooks into pages of a book."""

import json
import posixpath
import re
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from tools.site.equations import TAG, equation_pages, functions_by_equation, named_equations

_PARTS = {
    "I. Ten steps to a position": "book/0*",
    "II. Beyond position": "book/1[0-4]*",
    "III. How good is it?": "book/1[5-9]*",
    "How to": "guide/positions guide/files guide/many_days guide/command",
    "Analyses": "analyses/gps_day analyses/all_constellations analyses/gps_history",
    "Reference": "guide/api guide/formats guide/limits guide/speed guide/notation guide/glossary "
    "guide/references library/index",
}
# Code and mathematics are matched only to be passed over.
_MENTION = re.compile(r"(?s)```.*?```|`.*?`|\$\$.*?\$\$|\$.*?\$|(?<!\w)\((\d+\.\d+)\)")


def _anchor(number: str) -> str:
    return "equation-" + number.replace(".", "-")


def _link(text: str, page: str, target: str, anchor: str) -> str:
    path = posixpath.relpath(target, posixpath.dirname(page) or ".")
    return f'<a href="{path}.html#{anchor}">{text}</a>'


def _markdown(text: str, name: str) -> dict[str, Any]:
    return {"cell_type": "markdown", "id": name, "metadata": {}, "source": text}


def _place(page: str) -> str:
    """Where a page is, in words."""
    if page.startswith("book/"):
        return "chapter " + posixpath.basename(page).split("_")[0].lstrip("0")
    return "library page " + page.removeprefix("library/")


def _links_to_code(cell: dict[str, Any], page: str, source: Path) -> list[dict[str, Any]]:
    """For each equation that a cell prints, a line that leads to the functions that compute it."""
    lines = []
    for number in TAG.findall(json.dumps(cell)) if page.startswith("book/") else []:
        links = [
            _link(f"<code>{name}</code>", page, target, f"function-{name}")
            + ("" if target == page else f" ({_place(target)})")
            for name, target in functions_by_equation(source).get(number, [])
        ]
        if links:
            lines.append(f'<p class="in-code">({number}) in code: {", ".join(links)}</p>')
    return [_markdown("\n\n".join(lines), f"{cell['id']}-links")] if lines else []


def _linked(text: str, page: str, source: Path) -> str:
    """Markdown in which each "(2.1)" leads to its equation. An unknown number is an error."""

    def link(found: re.Match[str]) -> str:
        if not found[1]:
            return found[0]
        return _link(found[0], page, equation_pages(source)[found[1]], _anchor(found[1]))

    return _MENTION.sub(link, text)


def _fold(cell: dict[str, Any], text: str, page: str) -> None:
    """Fold away the code that a reader of the book can do without."""
    if "solution" in cell["metadata"].get("tags", []):
        tag, what = "hide-cell", "the solution"
    elif text.startswith("#| code-fold"):
        tag, what = "hide-input", "the code"
    elif "\n# Generated from" in text:
        tag, what = "hide-input", "the generated code"
    elif not page.startswith("book/") or text.startswith("#| exports"):
        if text.startswith("#| export"):
            cell["metadata"] = {"tags": ["exported"]}  # marked, to tell it from the examples
        return
    elif re.match(r"#\| export\b", text):
        tag, what = "hide-input", "the library's code"
    elif "use_book_style()" in text:
        tag, what = "hide-input", "the imports"
    else:
        return
    prompts = {"code_prompt_show": f"Show {what}", "code_prompt_hide": f"Hide {what}"}
    cell["metadata"] = {"tags": [tag], "mystnb": prompts}


def _contents() -> dict[str, Any]:
    trees = [
        f"```{{toctree}}\n:hidden:\n:glob:\n:caption: {caption}\n\n" + "\n".join(pages.split())
        for caption, pages in _PARTS.items()
    ]
    return _markdown("\n```\n\n".join([*trees, ""]), "contents")


def _convert(app: Sphinx, page: str, source: list[str]) -> None:
    if Path(app.env.doc2path(page)).suffix != ".ipynb":
        return
    notebook, cells = json.loads(source[0]), []
    for cell in notebook["cells"]:
        text = "".join(cell["source"])
        if cell["cell_type"] == "markdown":
            cell["source"] = _linked(text, page, Path(app.srcdir))
        elif text.startswith(("#| hide", "#| default_exp")):
            continue
        else:
            imports = page.startswith("book/") and "use_book_style()" in text
            while imports and cells[-1]["cell_type"] == "code":
                text = f"{cells.pop()['source']}\n\n{text}"  # one fold for all the imports
            if names := named_equations(text):
                targets = "".join(f'<span id="function-{name}"></span>' for name in names)
                cells.append(_markdown(f"<div>{targets}</div>", f"{cell['id']}-targets"))
            _fold(cell, text, page)
            cell["source"] = re.sub(r"(?m)^#\|.*\n| +# fmt: skip$", "", text)
        cells += [cell, *_links_to_code(cell, page, Path(app.srcdir))]
    notebook["cells"] = cells + [_contents()] * (page == "index")
    notebook["metadata"]["language_info"] = {"name": "python", "pygments_lexer": "python3"}
    source[0] = json.dumps(notebook)


def _finish(_: Sphinx, tree: nodes.document) -> None:
    """Anchor the equations, and keep Sphinx from wrapping them in what forbids a number."""
    for block in tree.findall(nodes.math_block):
        tex = block.astext()
        block["ids"] += [_anchor(number) for number in TAG.findall(tex)]
        block["nowrap"] = block["no-wrap"] = True
        block.children[:] = [nodes.Text(rf"\[{tex}\]")]
    for image in tree.findall(nodes.image):
        image["alt"] = "A figure, described in the text beside it"


def setup(app: Sphinx) -> None:
    app.connect("source-read", _convert)
    app.connect("doctree-read", _finish)
