"""Buttons that hand the user a file."""

import re
from collections.abc import Callable
from typing import Any

import streamlit as st

from planner.model import Day


def file_stem(day: Day) -> str:
    return re.sub(r"\W+", "-", day.name or "").strip("-").lower()[:80] or "day"


def button(label: str, make: Callable[[], str | bytes], name: str, media_type: str, **options: Any) -> None:  # noqa: ANN401
    """The file is made when the button is pressed, which does not redraw the page."""
    st.download_button(
        label, make, name, media_type, on_click="ignore", icon=":material/download:", **options
    )
