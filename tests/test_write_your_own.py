"""The programs that chapter 8 prints: its tasks' solutions, and the whole, on real files."""

import ast
import math
import re
from datetime import datetime, timedelta

import numpy as np
import pytest

import gps_nb as gps
from tests import samples
from tools.notebooks import ROOT, code_cells, read
from tools.peers import unpacked

CHAPTER = read(ROOT / "nbs/book/08_write_your_own.ipynb")
PRINTED = [
    cell.source
    for cell in code_cells(CHAPTER)
    if cell.source.startswith("#| code-summary: The whole program")
    or not (re.search(r"#\||\bgps\b", cell.source) or cell.metadata.get("tags"))
]
SOLUTIONS = [
    code
    for cell in CHAPTER.cells
    if "solution" in cell.metadata.get("tags", [])
    for code in re.findall(r"(?s)```python\n(.*?)```", cell.source)
]


def functions_in(sources):
    nodes = [node for source in sources for node in ast.parse(source).body]
    return [node.name for node in nodes if isinstance(node, ast.FunctionDef)]


def program(which):
    """The chapter's own program, run without the package; then, if asked, the tasks' solutions."""
    scope = {"math": math, "datetime": datetime}
    for source in PRINTED + SOLUTIONS * (which == "solutions"):
        exec(source, scope)
    return scope


def test_each_task_has_a_solution_that_passes_its_check():
    stubs = [cell.source for cell in code_cells(CHAPTER) if "return ..." in cell.source]
    assert functions_in(stubs) == functions_in(SOLUTIONS) and len(stubs) == 9
    scope = program("solutions")
    for name in functions_in(SOLUTIONS):
        assert gps.check(scope[name]).correct, gps.check(scope[name])


@pytest.mark.filterwarnings("ignore:.*flagged unhealthy")  # three satellites were, that day
@pytest.mark.parametrize("which", ["whole", "solutions"])
@pytest.mark.parametrize("name", [samples.RINEX_2, samples.RINEX_3, samples.RINEX_4])
def test_the_program_reads_real_files_to_a_millimetre(which, name, tmp_path):
    mine, nav, sp3 = program(which), samples.nav(name), samples.sp3(samples.IGS)
    records = mine["read_records"](unpacked(samples.path(name), tmp_path).read_text())
    sp3_text, found = samples.path(samples.IGS).read_text(), 0
    for minutes in (0, 60, 750, 1425):  # a tie between records, and the end of the week
        when = datetime(2022, 1, 1) + timedelta(minutes=minutes)
        now = mine["week_and_seconds"](when)
        for prn in range(1, 33):
            record = mine["choose_record"](records, prn, *now)
            expected = nav.explain(prn, when).position
            assert (record is None) == np.isnan(expected).any(), (prn, when)
            if record:
                found += 1
                assert math.dist(mine["position"](record, *now), expected) < 1e-3, (prn, when)
                truth = mine["precise_position"](sp3_text, prn, when)
                assert math.dist(truth, sp3.position(prn, when)) < 1e-6  # the same digits
    assert found > 100
