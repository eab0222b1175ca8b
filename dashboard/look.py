"""The page's own small parts. They are HTML with everything escaped: Markdown would reword users' names."""

from collections.abc import Iterable, Mapping
from html import escape
from pathlib import Path
from typing import Literal

import streamlit as st

Tone = Literal["good", "info", "warning", "error"]

STATIC = Path(__file__).parent / "static"
ICON = str(STATIC / "icon.svg")


def apply() -> None:
    st.html(STATIC / "page.css")
    st.logo(str(STATIC / "logo.svg"), size="large")


def title(text: str, under: str) -> None:
    st.html(f'<h1 class="vp-title">{escape(text)}</h1><div class="vp-muted">{escape(under)}</div>')


def heading(text: str, aside: str = "") -> None:
    st.html(f'<h2 class="vp-heading">{escape(text)} <span class="vp-muted">{escape(aside)}</span></h2>')


def muted(text: str, style: str = "vp-muted") -> None:
    st.html(f'<div class="{style}">{escape(text)}</div>')


def notice(tone: Tone, text: str) -> None:
    role = "alert" if tone == "error" else "status"
    st.html(f'<div class="vp-notice vp-{tone}" role="{role}">{escape(text)}</div>')


def facts(values: Mapping[str, str]) -> None:
    st.html(f'<dl class="vp-facts">{"".join(_term(*fact) for fact in values.items())}</dl>')


def verdict(tone: Tone, sentence: str, values: Mapping[str, str]) -> None:
    terms = "".join(f"<div>{_term(*fact)}</div>" for fact in values.items())
    st.html(f'<div class="vp-verdict vp-{tone}"><strong>{escape(sentence)}</strong><dl>{terms}</dl></div>')


def reasons(heading: str, items: Iterable[tuple[str, str]]) -> None:
    lines = "".join(f"<li><strong>{escape(name)}</strong> {escape(reason)}</li>" for name, reason in items)
    st.html(f'<div class="vp-reasons"><div class="vp-muted">{escape(heading)}</div><ul>{lines}</ul></div>')


def _term(name: str, value: str) -> str:
    return f"<dt>{escape(name)}</dt><dd>{escape(value)}</dd>"
