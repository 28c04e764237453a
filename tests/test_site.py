"""The conventions of a chapter's cells, on a made-up chapter: on the site, and in JupyterLab."""

import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

import gps_nb as gps
from gps_nb._book.questions import Choice, Question
from tests.browser import TOO_WIDE, browser, jupyterlab, page, private_jupyter
from tools.export import collapsed
from tools.notebooks import ROOT, run_in_kernel
from tools.site.cells import read_cells
from tools.site.figures import faults_of_figures

__all__ = ["browser", "page"]  # the fixtures

QUESTION = Question(26560, "km", within=5, slips={20190: "That is the height."}, label="axis")
CHOICE = Choice({"Perigee": "It has fallen furthest.", "Apogee": "It climbed."}, right="Perigee")
SOLUTION = {"tags": ["solution"]}
CHAPTER = [
    new_markdown_cell("# 3. Made up\n\nSee Figure 3.1, Figures 3.1 and 3.2, and `Figure 3.9`."),
    new_code_cell(
        "import matplotlib.pyplot as plt\nimport gps_nb as gps\nfrom gps_nb._book import live\n"
        "from gps_nb._book.questions import Choice, Question\n"
        "from gps_nb.book import show, use_book_style\nuse_book_style()"
    ),
    new_code_cell("#| code-summary: The drawing\nplt.plot([1, 2, 4]);"),
    new_markdown_cell('**Figure 3.1.** It grows as $2^k$.\n<!-- alt: A "line" that rises -->'),
    new_code_cell("#| echo: false\nlive.constellation()"),
    new_markdown_cell("**Figure 3.2.** They move.\n<!-- alt: Many satellites -->"),
    new_code_cell('#| code-summary: The solver\n#| export\ndef solve():\n    """By (3.1)."""'),
    new_code_cell("#| code-summary: Checked by SymPy: it holds\nshow({'M': 'E'}, '3.1')"),
    new_markdown_cell(
        "| Symbol | Name | Meaning | Value |\n|---|---|---|---|\n"
        "| $n$ | `delta_n` | What is added to the mean motion of Kepler's law | 4.123456789e-09 |"
    ),
    new_code_cell("gps.example()[0].explain('G21', '2022-01-01 12:30')"),
    new_markdown_cell(
        "**Exercise 3.1.** How?\n\n<details><summary>Hint</summary>\n\nSo.\n\n</details>"
    ),
    new_code_cell(
        f"#| echo: false\ndisplay(Question(**{vars(QUESTION)}), Choice(**{vars(CHOICE)}))"
    ),
    new_markdown_cell(
        "<details><summary>Solution</summary>\n\nLike this.\n\n</details>", metadata=SOLUTION
    ),
    new_code_cell("print(6 * 7)", metadata=SOLUTION),
    new_code_cell("print('not', 'written')", metadata={"tags": ["task"]}),
    new_markdown_cell("The end."),
]
TYPED = [
    "26560", "26,560", "26 560 km", "2.656e4", "2.656×10^4", ".2656D+05", "26560,4", "26.560,4",
    "−26560", "26,56", "26560000", "463.6", "2.7e4", "20190", "7", "26560 m", "", "far", "2 pi",
]  # fmt: skip
# Each number of the ten-step table that is in one piece and inside every box around it.
WHOLE_NUMBERS = """() => [...document.querySelectorAll("table.steps td div > span:last-child")]
  .filter(number => {
    const own = number.getBoundingClientRect();
    for (let box = number; box; box = box.parentElement) {
      const { left, right } = box.getBoundingClientRect();
      if (own.left < left - 1 || own.right > right + 1) return false;
      if (box.closest(".cell_output, .jp-OutputArea") && box.scrollWidth > box.clientWidth + 1)
        return false;
    }
    return own.height < 2 * parseFloat(getComputedStyle(number).fontSize);
  }).map(number => number.textContent.split(" ")[0])"""


def write(path, cells):
    path.parent.mkdir(parents=True, exist_ok=True)
    kernel = {"name": "python3", "display_name": "python3", "language": "python"}
    nbformat.write(new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)


def build(source):
    command = [sys.executable, "-m", "sphinx", "-q", "-W", "-c", ROOT / "tools/site"]
    return subprocess.run([*command, source, source / "_site"], capture_output=True, text=True)


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    notebook = new_notebook(cells=CHAPTER)
    run_in_kernel(notebook, ROOT)
    write(folder / "book/03_made_up.ipynb", notebook.cells)
    write(folder / "index.ipynb", [new_markdown_cell("# Front")])
    built = build(folder)
    assert built.returncode == 0, built.stderr
    return folder


@pytest.fixture
def chapter(book, page):
    page.set_viewport_size({"width": 400, "height": 800})
    page.goto((book / "_site/book/03_made_up.html").as_uri())
    page.evaluate("MathJax.startup.promise")
    return page


def assert_the_boxes_agree_with_python(page, capsys):
    for typed in TYPED:
        page.get_by_label("axis").fill(typed)
        assert not page.locator(".verdict:visible").count()
        page.get_by_label("axis").press("Enter")
        QUESTION.check(typed)
        assert page.locator(".verdict:visible").inner_text() + "\n" == capsys.readouterr().out
    options = page.locator(".answer-box").last
    for option in CHOICE.options:
        options.get_by_label(option).check()
        options.get_by_role("button").click()
        CHOICE.check(option)
        assert options.locator(".verdict:visible").inner_text() + "\n" == capsys.readouterr().out
    assert not page.locator(".inert:visible").count()


def assert_the_ten_steps_are_readable(page):
    text = repr(gps.example()[0].explain("G21", "2022-01-01 12:30"))
    assert page.evaluate(WHOLE_NUMBERS) == [line.split()[-2] for line in text.splitlines()[-17:]]


def test_answer_boxes_on_the_site(chapter, capsys):
    chapter.set_viewport_size({"width": 340, "height": 800})
    assert_the_boxes_agree_with_python(chapter, capsys)
    assert not chapter.evaluate(TOO_WIDE, ".answer-box, .answer-box *")
    assert "Question(" not in chapter.locator("article").text_content()


def test_tables_on_a_phone(chapter):
    assert_the_ten_steps_are_readable(chapter)
    chapter.locator("table.stacked").wait_for()
    assert not chapter.evaluate(TOO_WIDE, "table.table")
    chapter.set_viewport_size({"width": 1280, "height": 800})
    chapter.locator("table.table:not(.stacked)").wait_for()


def test_figures_are_sharp_captioned_and_linked(chapter):
    image = chapter.locator("#figure-3-1").get_by_alt_text('A "line" that rises')
    assert chapter.locator("#figure-3-1 figcaption mjx-container").count() == 1
    assert chapter.locator("#figure-3-2 iframe").get_attribute("title") == "Many satellites"
    links = [a.get_attribute("href") for a in chapter.locator("article a[href*=figure-]").all()]
    assert [link[-3:] for link in links] == ["3-1", "3-1", "3-2"]
    chapter.set_viewport_size({"width": 1280, "height": 800})
    assert image.evaluate("image => image.naturalWidth / image.width") == pytest.approx(2, abs=0.01)


def test_a_fold_follows_its_output_and_opens_for_a_link(chapter):
    after_the_figure = chapter.locator("#figure-3-1 ~ details.fold").all_inner_texts()
    assert after_the_figure[:2] == ["The imports", "The drawing"]
    in_order = "figure + .cell:has(#equation-3-1) + .in-code + details.fold + details.checked"
    assert chapter.locator(in_order).count() == 1
    solver = chapter.locator("details", has_text="The solver")
    for _ in range(2):  # the second time the address does not change
        assert not solver.locator("pre").is_visible()
        chapter.locator(".in-code a").click()
        solver.locator("pre").wait_for()
        solver.locator("summary").click()


def test_a_solution_holds_its_code_and_output(chapter):
    solution = chapter.locator("details.solution")
    assert solution.inner_text() == "Solution"
    assert " ".join(solution.text_content().split()) == "Solution Like this. print(6 * 7) 42"
    assert chapter.locator("details.hint").inner_text() == "Hint"


def test_a_task_shows_its_code_and_not_its_output(chapter):
    text = chapter.locator("article").inner_text()
    assert "print('not', 'written')" in text and "not written" not in text


def test_jupyterlab_collapses_what_the_site_folds():
    states = [collapsed(cell) for cell in CHAPTER if cell.cell_type == "code"]
    code = {"source_hidden": True}
    assert states == [*[code] * 5, {}, code, code | {"outputs_hidden": True}, {}]


def drawing():
    return new_code_cell("draw()", outputs=[new_output("display_data", {"image/png": ""})])


@pytest.mark.parametrize(
    ("cells", "fault"),
    [
        ([None, "Text."], "has no caption"),
        (["**Figure 3.1.** A. <!-- alt: a -->"], "follows no picture"),
        ([None, "**Figure 3.1.** A."], "has no alt text"),
        ([None, "**Figure 3.1.** <!-- alt: a -->"], "has an empty caption"),
        ([None, "**Figure 3.2.** A. <!-- alt: a -->"], "should be Figure 3.1"),
        ([None, "**Figure 3.1.** A. <!-- alt: taken -->"], "the alt text of another"),
    ],
)
def test_a_faulty_figure_is_found(cells, fault, tmp_path):
    other = [drawing(), new_markdown_cell("**Figure 1.** B. <!-- alt: taken -->")]
    write(tmp_path / "guide/other.ipynb", other)
    path = tmp_path / "book/03_faulty.ipynb"
    write(path, [new_markdown_cell(text) if text else drawing() for text in cells])
    (found,) = faults_of_figures(read_cells(path), "book/03_faulty", tmp_path)
    assert fault in found


def test_faults_stop_the_build(tmp_path):
    uncaptioned = [new_markdown_cell("# Front\n\nSee Figure 4.1 and (4.2)."), drawing()]
    write(tmp_path / "index.ipynb", uncaptioned)
    built = build(tmp_path)
    assert built.returncode and "has no caption" in built.stderr
    assert "Figure 4.1 is mentioned" in built.stderr and "(4.2) is mentioned" in built.stderr


def test_the_table_and_the_boxes_in_jupyterlab(book, page, tmp_path, capsys):
    cells = nbformat.read(book / "book/03_made_up.ipynb", 4).cells
    write(tmp_path / "saved.ipynb", [cells[9], cells[11]])
    with jupyterlab(tmp_path / "saved.ipynb") as address:
        page.set_viewport_size({"width": 400, "height": 2000})
        page.set_default_timeout(120_000)
        alone = address.replace("/lab/", "/doc/")  # without the side bar
        page.goto(alone)
        page.locator(".inert").first.wait_for()  # not trusted yet
        assert not page.locator(".verdict:visible").count()

        trust = [sys.executable, "-m", "jupyter", "trust", tmp_path / "saved.ipynb"]
        subprocess.run(trust, check=True, env=private_jupyter(tmp_path), capture_output=True)
        page.goto(alone)
        page.locator("table.steps mjx-container").last.wait_for()
        page.set_default_timeout(30_000)  # only the start is slow
        assert_the_ten_steps_are_readable(page)
        assert_the_boxes_agree_with_python(page, capsys)
