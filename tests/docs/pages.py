"""The manual's pages, read as Markdown."""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pytest
from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


class Block(NamedTuple):
    language: str
    text: str
    last_name: str  # the last thing in backticks before it


@cache
def tokens(page):
    """In reading order, with those inside a paragraph or a cell after it."""
    outer = MarkdownIt("commonmark").enable("table").parse(page.read_text(encoding="utf-8"))
    return [token for parent in outer for token in (parent, *(parent.children or ()))]


def blocks(page):
    last_name = ""
    for token in tokens(page):
        if token.type == "code_inline":
            last_name = token.content
        elif token.type in ("fence", "code_block"):
            yield Block(token.info, token.content, last_name)


def code_spans(page):
    return [token.content for token in tokens(page) if token.type == "code_inline"]


def links(page):
    return [target for token in tokens(page) if (target := token.attrGet("href") or token.attrGet("src"))]


def anchors(page):
    """As GitHub makes them from the headings."""
    found = tokens(page)
    headings = [found[at + 1].content for at, token in enumerate(found) if token.type == "heading_open"]
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}
