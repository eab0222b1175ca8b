import json
from functools import cache
from typing import NamedTuple

import pytest
from typer.main import get_command

from planner.cli import main
from tests.model.examples import day_data, plan_data

built_once = cache(get_command)  # Typer builds every command on each call, which takes longer than most runs


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The working folder, with the example day.json and plan.json in it."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("VOLTPLAN_DEBUG", raising=False)
    (tmp_path / "day.json").write_text(json.dumps(day_data()))
    (tmp_path / "plan.json").write_text(json.dumps(plan_data()))
    return tmp_path


@pytest.fixture
def voltplan(capsys, monkeypatch):
    monkeypatch.setattr("typer.main.get_command", built_once)

    def run(line):
        with pytest.raises(SystemExit) as exit_:
            main(line.split())
        return Outcome(exit_.value.code, *capsys.readouterr())

    return run
