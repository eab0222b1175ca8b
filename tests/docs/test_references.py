"""What the manual points at exists, and it leaves out no page, command or flag."""

import re
from functools import cache
from urllib.parse import unquote, urlsplit

import pytest

from tests.docs.command_line import commands, flags_of, named_by
from tests.docs.pages import PAGES, ROOT, anchors, code_spans, each_page, links

COMMANDS_PAGE = ROOT / "docs/commands.md"
SOURCE_FOLDERS = ("planner", "dashboard", "energy_model", "benchmarks", "scripts", "tests")
RUNNABLE = [" ".join(name) for name, command in commands().items() if not hasattr(command, "commands")]


def flags_in(text):
    return set(re.findall(r"(?<![\w-])(--[a-z][a-z-]*|-o\b)", text))


@cache
def source_files():
    return [path.as_posix() for folder in SOURCE_FOLDERS for path in (ROOT / folder).rglob("*.py")]


@each_page
def test_links_and_their_anchors_resolve(page):
    for link in links(page):
        if not (parts := urlsplit(unquote(link))).scheme:
            target = page.parent / parts.path if parts.path else page
            assert target.exists(), link
            assert not parts.fragment or parts.fragment in anchors(target), link


def test_the_readme_leads_to_every_page():
    assert {ROOT / urlsplit(link).path for link in links(PAGES[0])} >= set(PAGES[1:])


@each_page
def test_source_files_that_are_named_exist(page):
    named = [span for span in code_spans(page) if re.fullmatch(r"[\w/]+\.py", span)]
    assert [name for name in named if not any(path.endswith(f"/{name}") for path in source_files())] == []


@each_page
def test_commands_and_flags_in_running_text_exist(page):
    every_flag = {"--help"}.union(*map(flags_of, commands().values()))
    for span in code_spans(page):
        if span.startswith("voltplan "):
            command, rest = named_by(span.split()[1:])
            assert not (rest and hasattr(command, "commands")), span
            assert flags_in(span) <= flags_of(command), span
        elif span.startswith("--") and page.name != "benchmarks.md":  # which has the referee's too
            assert flags_in(span) <= every_flag, span


def documented_flags(name):
    """Those of the command's row in the page's tables, with the groups of flags that the row refers to."""
    text = COMMANDS_PAGE.read_text(encoding="utf-8")
    (row,) = re.findall(rf"^\| (?:[^|]*, )?\[?`{name}(?: [A-Z][^`]*)?`.*", text, re.MULTILINE)
    table = re.search(r"### Settings\n\n(.*?)\n\n", text, re.DOTALL)[1]
    settings = re.findall(r"--[a-z-]+", " ".join(line.split("|")[1] for line in table.splitlines()[2:]))
    if some := re.search(r"settings from `(\S+)` to `(\S+)`", row):
        return set(settings[settings.index(some[1]) : settings.index(some[2]) + 1])
    of_studies = re.search(r"^Every \[study\].*", text, re.MULTILINE)
    flags = flags_in(row) | (flags_in(of_studies[0]) if text.index(row) > of_studies.start() else set())
    return flags | (set(settings) if "settings" in row else set())


@pytest.mark.parametrize("name", RUNNABLE)
def test_the_commands_page_gives_each_command_exactly_its_flags(name):
    assert documented_flags(name) == flags_of(commands()[tuple(name.split())]) - {"--output"}


def test_the_commands_page_has_the_programs_own_flags():
    assert flags_of(commands()[()]) | {"--help", "--output"} <= set(code_spans(COMMANDS_PAGE))
