import pickle
import re
import subprocess
import sys
from pathlib import Path

import pytest

import planner
from planner.model import parse_day, parse_plan
from tests.model.examples import day_data, plan_data

DOCS = Path(__file__).parent.parent / "docs"


def test_every_name_is_there_and_none_is_a_module():
    assert all(callable(getattr(planner, name)) for name in planner.__all__)
    assert set(planner.__all__) <= set(dir(planner))
    assert not hasattr(planner, "resolve")


@pytest.mark.parametrize(
    "before", ["", "import planner.solve", "planner.solve; from planner.solve import solve"]
)
def test_solve_is_the_function_whatever_was_imported_before(before):
    code = f"import planner\n{before}\nfrom planner import solve\nprint(type(solve).__name__)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "function\n"


def test_check_follows_the_plans_own_plugs_unless_told_otherwise():
    day, plan = parse_day(day_data()), parse_plan(plan_data() | {"settings": {"plugs": 0}})
    assert [violation.rule for violation in planner.check(day, plan).violations] == ["plugs"]
    assert planner.check(day, plan, plugs=1).violations == ()


def test_solve_refuses_what_model_copy_let_through():
    day = parse_day(day_data())
    with pytest.raises(planner.InputError, match="is not a depot"):
        planner.solve(day.model_copy(update={"depots": ()}))
    with pytest.raises(planner.InputError, match="threads"):
        planner.solve(day, planner.Settings().model_copy(update={"threads": 0}))


def examples(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)


def test_the_python_examples_in_the_docs_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(examples("studies.md", "python") + examples("commands.md", "python")), {})
    assert not planner.check(planner.read_day("day.json"), planner.read_plan("plan.json")).violations


def test_the_day_and_plan_in_the_docs_belong_together(tmp_path):
    for name, text in zip(("day.json", "plan.json"), examples("formats.md", "json"), strict=True):
        (tmp_path / name).write_text(text)
    report = planner.check(planner.read_day(tmp_path / "day.json"), planner.read_plan(tmp_path / "plan.json"))
    assert len(report.trips) == 1 and not report.violations


def test_the_package_can_be_sent_to_a_worker():
    assert pickle.loads(pickle.dumps(planner)) is planner
