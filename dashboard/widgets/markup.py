"""The page's own small parts. They are HTML with everything escaped: Markdown would reword users' names."""

import contextlib
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cache
from html import escape
from pathlib import Path
from typing import Literal

import streamlit as st

from planner.reports.shifts import TruckView

Tone = Literal["good", "info", "warning", "error"]
Card = tuple[Tone, str, str]  # with a headline and its small print

_STATIC = Path(__file__).parents[1] / "static"
_SCRIPTS = ("clicks.js", "map_height.js")
ICON = str(_STATIC / "icon.svg")


class Html(str):
    """A cell that is markup already. Any other is escaped."""


def apply() -> None:
    st.html(_STATIC / "page.css")
    with st.container(key="scripts"):
        st.html(_scripts(), unsafe_allow_javascript=True)
    st.logo(str(_STATIC / "logo.svg"), size="large")


@cache
def _scripts() -> str:
    """They run once in a tab, however often this is drawn. Streamlit drops a script with a tag in it."""
    blocks = (f"{{\n{(_STATIC / name).read_text(encoding='utf-8')}}}" for name in _SCRIPTS)
    return f"<script>if (!window.countClicksOnce) {{{''.join(blocks)}}}</script>"


def plain(text: str) -> str:
    """For a widget's label, which is Markdown."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text)


def title(text: str, under: str) -> None:
    st.html(f'<h1 class="vp-title">{escape(text)}</h1><div class="vp-muted">{escape(under)}</div>')


def heading(text: str, aside: str = "") -> None:
    st.html(f'<h2 class="vp-heading">{escape(text)} <span class="vp-muted">{escape(aside)}</span></h2>')


def muted(text: str, style: str = "vp-muted") -> None:
    st.html(f'<div class="{style}">{escape(text)}</div>')


def notice(tone: Tone, text: str) -> None:
    role = "alert" if tone == "error" else "status"
    st.html(f'<div class="vp-notice vp-{tone}" role="{role}">{escape(text)}</div>')


def quiet_bar(share: float, words: str) -> None:
    """In the top bar, so that the page does not shift under the pointer when it goes."""
    bar = f'<progress value="{share:.3f}" aria-label="{escape(words)}"></progress>'
    st.html(f'<div class="vp-quiet-bar"><span>{escape(words)}</span>{bar}</div>')


def facts(values: Mapping[str, str]) -> None:
    st.html(f'<dl class="vp-facts">{"".join(_term(*fact) for fact in values.items())}</dl>')


def verdict(tone: Tone, sentence: str, values: Mapping[str, str]) -> None:
    terms = "".join(f"<div>{_term(*fact)}</div>" for fact in values.items())
    st.html(f'<div class="vp-verdict vp-{tone}"><strong>{escape(sentence)}</strong><dl>{terms}</dl></div>')


def reasons(heading: str, items: Iterable[tuple[str, str]], style: str = "") -> None:
    lines = "".join(f"<li><strong>{escape(name)}</strong> {escape(reason)}</li>" for name, reason in items)
    head = f'<div class="vp-muted">{escape(heading)}</div>' if heading else ""
    st.html(f'<div class="vp-reasons {style}">{head}<ul>{lines}</ul></div>')


def cards(items: Iterable[Card]) -> None:
    """Side by side."""
    boxes = "".join(
        f'<div class="vp-card vp-{tone}"><strong>{escape(headline)}</strong>{escape(text)}</div>'
        for tone, headline, text in items
    )
    st.html(f'<div class="vp-cards">{boxes}</div>')


def table(
    headings: Sequence[str], rows: Iterable[Sequence[str]], style: str, faded: Collection[int] = ()
) -> None:
    head = f"<thead><tr>{_cells('th', headings)}</tr></thead>" if headings else ""
    body = "".join(
        f'<tr class="{"vp-faded" * (number in faded)}">{_cells("td", cells)}</tr>'
        for number, cells in enumerate(rows)
    )
    st.html(f'<div class="{style}"><table>{head}<tbody>{body}</tbody></table></div>')


def row(cells: Sequence[str], style: str) -> None:
    """One line of a table that has buttons beside it."""
    st.html(f'<div class="{style}">{_cells("div", cells)}</div>')


@contextlib.contextmanager
def entry(
    key: str, name: str, summary: str, badge: str = "", chosen: bool = False, warning: str = ""
) -> Iterator[None]:
    """One line of a list. What is drawn inside stands at its right."""
    tags = "".join(
        f'<span class="vp-badge vp-{tone}">{escape(text)}</span>'
        for tone, text in (("good", badge), ("warning", warning))
        if text
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key=f"entry-{key}"):
        lines = f"<b>{escape(name)}</b>{tags}<small>{escape(summary)}</small>"
        st.html(f'<div class="vp-lines{" vp-chosen" * chosen}">{lines}</div>')
        yield


def two_lines(value: str, remark: str) -> Html:
    return Html(f'<div class="vp-lines"><b>{escape(value)}</b><small>{escape(remark)}</small></div>')


def swatch(truck: TruckView) -> Html:
    line = f"border-top-color: {truck.colour}; border-top-style: {'dotted' if truck.dashed else 'solid'}"
    return Html(f'<span class="vp-swatch" style="{line}"></span>{escape(truck.label)}')


def _cells(tag: str, cells: Sequence[str]) -> str:
    return "".join(f"<{tag}>{cell if isinstance(cell, Html) else escape(cell)}</{tag}>" for cell in cells)


def _term(name: str, value: str) -> str:
    return f"<dt>{escape(name)}</dt><dd>{escape(value)}</dd>"
