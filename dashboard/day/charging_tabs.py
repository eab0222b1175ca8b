"""The tabs Tariffs, Site and Curves: what power costs, and how much of it there is."""

from collections.abc import Mapping, Sequence

import streamlit as st

from dashboard import state
from dashboard.day import editor, forms, meter
from dashboard.day.form_widgets import (
    NO_DEPOT,
    apply_button,
    every_day_box,
    form_key,
    pairs_editor,
    pick,
    pick_depot,
)
from dashboard.day.forms import CURVE, TARIFF
from dashboard.widgets import charts, markup
from planner.io.series.coverage import hours_needed
from planner.model import Charger, Day, Depot, Vehicle
from planner.model.faults import first_few
from planner.model.temperature import at_rated_power
from planner.reports.charts.series import steps_chart
from planner.workspace.workspace import Workspace

_MOST_NAMED = 12  # in one line of an overview

_TARIFF_HINT = (
    "A row for each change of price, in any order; one row alone is a flat price. "
    "For prices that differ from day to day, untick the box and write 22:00 (day before) "
    "or 01:00 (day after). The earliest price then also holds before its time. "
    "To read prices from a file, choose Import."
)

_SITE_HINT = (
    "The site load is all else behind the depot's meter, and is negative where solar power is left over. "
    "Trucks get what it leaves of the grid limit. Add a row for each change of power; one row alone holds at "
    "all hours, and no row means none. To read meter readings from a file, choose Import."
)

_CURVE_HINT = (
    "A row for each level of charge at which the power changes, such as 250 kW from 0% and 140 kW from 80%. "
    "A truck charges at the lowest of its own power and curve, and the charger's. "
    "Delete all rows to remove a curve."
)


def _overview(heading: str, owners: Mapping[str, Sequence[str]]) -> None:
    """`owners` are by what they have, in words."""
    markup.reasons(
        heading,
        [(f"{first_few(ids, _MOST_NAMED)}:", words) for words, ids in owners.items()],
        "vp-notes vp-overview",
    )


def show_tariffs(workspace: Workspace) -> None:
    day = workspace.day
    if not day.chargers:
        markup.muted("This day has no chargers. Add one on the map, or under Chargers.")
        return
    left, right = st.columns(2, gap="large")
    with left:
        _show_tariff_form(workspace, day)
    with right:
        _overview(f"Prices now, in {day.currency} per kWh", forms.tariffs_in_words(day))
        markup.muted(_TARIFF_HINT)


def _show_tariff_form(workspace: Workspace, day: Day) -> None:
    chargers = {charger.id: charger for charger in sorted(day.chargers, key=lambda c: c.depot is None)}
    titles = {name: charger.label for name, charger in chargers.items()}
    charger = chargers[pick("Prices at", titles)]
    (steps, every_day), sharing = forms.shown_tariff(charger, day.clock), forms.sharing_tariff(day, charger)
    others = [name for name in titles if name != charger.id]
    key = form_key("tariff", workspace, charger.id, (*steps, every_day, *sharing, *others))

    def changed() -> Day:
        edit = editor.typed_in(f"{key}-steps")
        return forms.with_tariff(
            day, charger, edit, state.widget(f"{key}-daily"), state.widget(f"{key}-others")
        )

    with st.form(key, border=False):
        pairs_editor(TARIFF, steps, f"{key}-steps")
        every_day_box(every_day, f"{key}-daily")
        st.multiselect(
            "Also apply to",
            others,
            sharing,
            titles.__getitem__,
            key=f"{key}-others",
            placeholder="No other charger",
        )
        apply_button("Apply tariff", workspace, key, changed)


def show_site(workspace: Workspace) -> None:
    day = workspace.day
    if not day.depots:
        markup.muted(NO_DEPOT)
        return
    left, right = st.columns(2, gap="large")
    with left:
        depot = pick_depot("Site of", day)
        _show_site_form(workspace, day, depot)
    with right:
        if series := meter.drawn(depot):
            charts.show(steps_chart(series, "kW", day.clock, hours_needed(day, [depot])), "site")
        markup.muted(_SITE_HINT)


def _show_site_form(workspace: Workspace, day: Day, depot: Depot) -> None:
    cells = meter.peak_cells(day, depot)
    shown = {field: meter.shown_steps(depot, field, day.clock) for field in meter.STEPPED}
    key = form_key("site", workspace, depot.id, (*cells.values(), depot.grid_limit_kw, depot.site_load_kw))

    def changed() -> Day:
        tables = {it: (editor.typed_in(f"{key}-{it}"), state.widget(f"{key}-{it}-daily")) for it in shown}
        return meter.with_site(day, depot, tables, editor.read_boxes(day, cells, key))

    with st.form(key, border=False):
        for place, (field, (steps, every_day)) in zip(st.columns(2), shown.items(), strict=True):
            with place:
                table = meter.STEPPED[field]
                editor.show_grid(table.rows(steps, day.clock), table.columns, f"{key}-{field}", most_rows=5)
                every_day_box(every_day, f"{key}-{field}-daily")
        editor.show_boxes(cells, key)
        apply_button("Apply to the site", workspace, key, changed)


def show_curves(workspace: Workspace) -> None:
    day = at_rated_power(workspace.day)
    if not any(kind.is_electric for kind in day.vehicles) and not day.chargers:
        markup.muted("This day has no electric trucks and no chargers. Add them under Fleet and Chargers.")
        return
    left, right = st.columns(2, gap="large")
    with left:
        _show_curve_form(workspace, day)
    with right:
        if curves := forms.curves_in_words(day):
            _overview("Curves now", curves)
        markup.muted(_CURVE_HINT)


def _show_curve_form(workspace: Workspace, day: Day) -> None:
    # A kind of truck may have a charger's id.
    owners: dict[str, Vehicle | Charger] = {
        f"Truck: {kind.id}": kind for kind in day.vehicles if kind.is_electric
    }
    owners |= {f"Charger: {charger.label}": charger for charger in day.chargers}
    title = pick("Curve of", {title: title for title in owners})
    owner = owners[title]
    others, sharing = [peer.id for peer in forms.peers_of(day, owner)], forms.sharing_curve(day, owner)
    key = form_key("curve", workspace, title, (owner.curve, *sharing, *others))
    in_its_weather = workspace.day

    def changed() -> Day:
        edit = editor.typed_in(f"{key}-steps")
        return forms.with_curve(in_its_weather, owner, edit, state.widget(f"{key}-others"))

    with st.form(key, border=False):
        pairs_editor(CURVE, owner.curve or (), f"{key}-steps")
        nobody = "No other kind of truck" if isinstance(owner, Vehicle) else "No other charger"
        st.multiselect("Also apply to", others, sharing, key=f"{key}-others", placeholder=nobody)
        apply_button("Apply curve", workspace, key, changed)
