"""The import's doubtful addresses, to confirm or correct."""

import streamlit as st

from dashboard import look, state
from planner.workspace.import_tables import Review, addresses_to_review
from planner.workspace.importing import Import, Preview

MOST_SHOWN = 100


def show(importing: Import, preview: Preview) -> None:
    if not (reviews := addresses_to_review(importing, preview)):
        return
    look.heading("Addresses to check", "choose another match, or type an address or coordinates")
    # Corrected rows make room for the next, where there are more than can be shown.
    waiting = sorted(reviews, key=lambda review: review.row in importing.corrections)
    with st.container(border=True, height=340 if len(reviews) > 4 else "content"):
        for review in sorted(waiting[:MOST_SHOWN], key=lambda review: review.row):
            _show_row(importing, review)
    if len(reviews) > MOST_SHOWN:
        look.muted(f"These are {MOST_SHOWN} of {len(reviews):,}. The others follow as you correct these.")


def _show_row(importing: Import, review: Review) -> None:
    left, right = st.columns(2, vertical_alignment="center")
    with left:
        look.row([look.two_lines(f"Row {review.row}: {review.address}", review.verdict)], "vp-review")
    key = f"import-address-{review.row}-{importing.key}"
    right.selectbox(
        f"Place for row {review.row}",
        list(review.places),
        format_func=lambda place: review.places.get(place, place),
        accept_new_options=True,
        placeholder="An address, or 52.0907, 5.1214",
        label_visibility="collapsed",
        key=key,
        on_change=lambda: importing.correct(review.row, state.widget(key) or ""),
    )
