"""Runs each page's examples in their order, in a folder of its own that holds the sample days.

| Block | What happens to it |
|---|---|
| `sh` | Each line is run, and must exit with 0 or as its comment says: `# exits with 1` |
| `python` | It is run, with the names that the page's earlier blocks made |
| `json` | It is saved under the last name in backticks before it, and a later command must read it |
| `text` | After an example, its lines must be in what that printed; `...` stands for anything |

Only the effort differs from a reader's run: every search has `ITERATIONS` on one thread, odds rest on
the fewest days, studies run in threads, and a fleet study does only what it must.
Whatever asks for roads gets them from the stand-in.
"""

import re
import shlex
import shutil
import subprocess
from importlib import import_module
from pathlib import Path

import pytest

from planner.cli import main
from tests.docs.command_line import named_by
from tests.docs.pages import PAGES, ROOT, blocks
from tests.docs.readers_files import READERS_FILES

ITERATIONS = 300
FILE_TOOLS = ("cp", "sed")
NOT_RUN = {
    r"^\./start": "installs, and serves until it is stopped",
    r"^\./check": "runs these tests",
    r"^voltplan dashboard": "serves until it is stopped; tests/browser starts it",
    r"--map ": "needs a downloaded map; tests/cli/test_roads.py builds one",
    r"pip install": "installs",
    r"^dask |--scheduler": "needs a cluster; tests/search/test_cluster.py starts one",
    r"-m benchmarks": "takes minutes, and instances that are not in the repository",
}
EXAMPLE_PAGES = [page for page in PAGES if any(blocks(page))]


@pytest.fixture
def short_searches(monkeypatch, studies_in_threads):
    """The exact solver takes no iterations, and keeps its limit: it ends with its proof."""
    solving = import_module("planner.planning.solve")

    def shortened(day, settings, spelt_out=solving._with_defaults):
        if settings.solver == "search":
            settings = settings.replace(time_limit_s=None, iterations=ITERATIONS, threads=1)
        return spelt_out(day, settings)

    monkeypatch.setattr(solving, "_with_defaults", shortened)
    least_limit = property(lambda study: None if study.settings.iterations else 1.0)
    monkeypatch.setattr("planner.studies.fleet.sizing.FleetStudy.limit_s", least_limit)
    monkeypatch.setattr("planner.risk.simulation.odds.MOST_STOP_DAYS", 0)


def voltplan_arguments(line):
    """None for another program. Variables in front are dropped, so that the stand-in's address holds."""
    program, *arguments = shlex.split(re.sub(r"^(\w+=\S+ )+", "", line), comments=True)
    return arguments if Path(program).name == "voltplan" else None


def allowed_statuses(line):
    if stated := re.search(r"# exits with (\d+)", line):
        return {int(stated[1])}
    return {0, 3} if "tight-day" in line else {0}  # its point is that orders stay unserved


def run_line(line, capsys):
    """Returns what it printed."""
    arguments = voltplan_arguments(line)
    if any(re.search(pattern, line) for pattern in NOT_RUN):
        if arguments is not None:
            command, rest = named_by(arguments)
            command.make_context("voltplan", rest)  # raises for a flag or a value that it does not take
        return ""
    if arguments is None:
        assert line.split()[0] in FILE_TOOLS, f"Say in NOT_RUN why this cannot run: {line}"
        return subprocess.check_output(line, shell=True, text=True)
    with pytest.raises(SystemExit) as exit_:
        main(arguments)
    printed = "".join(capsys.readouterr())
    assert exit_.value.code in allowed_statuses(line), f"{line}\n{printed}"
    assert "Warning:" not in printed, f"{line}\n{printed}"
    if "-o" in arguments:
        assert Path(arguments[arguments.index("-o") + 1]).stat().st_size, line
    return printed


def assert_printed(shown, printed):
    for line in filter(str.strip, shown.splitlines()):
        pattern = ".*".join(re.escape(part) for part in " ".join(line.split()).split("..."))
        assert re.search(pattern, re.sub(" +", " ", printed)), f"{line}\nis not in:\n{printed}"


@pytest.mark.parametrize("page", EXAMPLE_PAGES, ids=lambda page: page.name)
def test_the_examples_run_as_shown(page, tmp_path, monkeypatch, capsys, short_searches, road_server):
    shutil.copytree(ROOT / "sample_instances", tmp_path / "sample_instances")
    monkeypatch.chdir(tmp_path)
    if page.name in READERS_FILES:
        READERS_FILES[page.name]()
    names, unread, printed = {}, set(), None
    for language, text, last_name in blocks(page):
        if language == "sh":
            printed = "".join(run_line(line, capsys) for line in text.splitlines() if line)
            unread -= set(text.split())
        elif language == "python":
            exec(compile(text, f"an example in {page.name}", "exec"), names)
            printed = capsys.readouterr().out
        elif language == "json":
            assert last_name.endswith(".json"), f"Name the file just before it:\n{text}"
            Path(last_name).write_text(text)
            unread.add(last_name)
        else:
            assert language == "text", f"Mark it as sh, python, json or text:\n{text}"
            assert not re.search(r"^voltplan ", text, re.MULTILINE), f"Mark commands as sh:\n{text}"
            if printed is not None:
                assert_printed(text, printed)
    assert not unread, "No command reads these."


def test_every_reason_not_to_run_is_still_needed():
    examples = "".join(block.text for page in PAGES for block in blocks(page) if block.language == "sh")
    assert [pattern for pattern in NOT_RUN if not re.search(pattern, examples, re.MULTILINE)] == []
