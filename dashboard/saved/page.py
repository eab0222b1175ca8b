"""The Saved page: every day, and beside them the plans of one."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from dashboard import state
from dashboard.saved import backups
from dashboard.saved.listing import day_summary, matches, moment, plan_summary, plan_title, settings_facts
from dashboard.widgets import inputs, markup
from planner.model.wording import counted
from planner.workspace.storage import DayEntry, PlanEntry
from planner.workspace.storage.store import DELETED_KEPT_DAYS
from planner.workspace.workspace import Workspace

_DAYS_SHOWN = 12

_PLACE = "saved"


def show() -> None:
    workspace = state.workspace()
    backups.show(workspace)
    entries = workspace.store.days()
    kept = [entry for entry in entries if entry.deleted_at is None]
    chosen = next((entry for entry in kept if entry.id == state.tab().listed_day), workspace.entry)
    with st.container():
        inputs.show_refusal(_PLACE, once=True)
    left, right = (column.container(gap=None) for column in st.columns(2, gap="large"))
    with left:
        _show_days(workspace, kept, chosen)
        _show_deleted(workspace, [entry for entry in entries if entry.deleted_at is not None])
    with right:
        _show_plans(workspace, chosen)


def _show_days(workspace: Workspace, entries: list[DayEntry], chosen: DayEntry) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="days-heading"):
        markup.heading("Days", "the last used first")
        wanted = st.text_input(
            "Find a day", placeholder="Find by name or date", label_visibility="collapsed", width=220
        )
    found = [entry for entry in entries if matches(entry, wanted)]
    shown = found if state.tab().lists_all_days else found[:_DAYS_SHOWN]
    for entry in shown:
        _show_day(workspace, entry, entry.id == chosen.id)
    if not found:
        markup.muted("No day has that in its name or date.")
    if len(shown) < len(found):
        st.space("xsmall")
        st.button(f"Show {len(found) - len(shown):,} more", on_click=_list_all)


def _show_day(workspace: Workspace, entry: DayEntry, is_chosen: bool) -> None:
    in_hand = entry.id == workspace.entry.id
    with markup.entry(entry.id, entry.title, day_summary(entry), "Open now" * in_hand, is_chosen):
        st.button(
            "Open", key=f"open-{entry.id}", on_click=_act, args=(partial(workspace.open, entry.id), "Day")
        )
        st.button(
            counted(entry.plans, "plan"),
            key=f"plans-{entry.id}",
            on_click=_choose,
            args=(entry.id,),
            width=84,
        )
        with st.popover("More", key=f"more-{entry.id}-{state.tab().actions}"):
            _name_form(entry.id, entry.name, partial(workspace.rename, entry))
            delete = partial(workspace.delete, entry)
            st.button("Delete day", key=f"delete-{entry.id}", on_click=_act, args=(delete,))
            markup.muted(f"It can be restored, with its plans, for {DELETED_KEPT_DAYS} days.")


def _show_deleted(workspace: Workspace, entries: list[DayEntry]) -> None:
    if entries:
        st.space("small")
        markup.heading("Deleted days", f"kept for {DELETED_KEPT_DAYS} days")
        st.space("xsmall")
    for entry in sorted(entries, key=lambda entry: entry.deleted_at or 0, reverse=True):
        facts = f"{counted(entry.orders, 'order')} · {counted(entry.plans, 'plan')}"
        with markup.entry(entry.id, entry.title, f"{facts} · deleted {moment(entry.deleted_at or 0)}"):
            restore = partial(workspace.store.restore_day, entry.id)
            st.button("Restore", key=f"restore-{entry.id}", on_click=_act, args=(restore,))


def _choose(day_id: str) -> None:
    state.tab().listed_day = day_id


def _list_all() -> None:
    state.tab().lists_all_days = True


def _show_plans(workspace: Workspace, day: DayEntry) -> None:
    plans = workspace.store.plans(day.id)
    deleted = [plan for plan in plans if plan.deleted_at is not None]
    with st.container(horizontal=True, vertical_alignment="center", key="plans-heading"):
        markup.heading("Plans", f"of {day.title}")
    if len(plans) == len(deleted):
        first = "Press" if day.id == workspace.entry.id else "Open it, and press"
        markup.notice("info", f"This day has no plan. {first} Plan routes to make one.")
    for plan in plans:
        if plan.deleted_at is None:
            _show_plan(workspace, day, plan)
    if deleted:
        st.space("small")
        markup.heading("Deleted plans", f"kept for {DELETED_KEPT_DAYS} days")
        st.space("xsmall")
    for plan in deleted:
        with markup.entry(
            plan.id, plan_title(plan), f"{plan_summary(plan)} · deleted {moment(plan.deleted_at or 0)}"
        ):
            restore = partial(workspace.store.restore_plan, plan.id)
            st.button("Restore", key=f"restore-{plan.id}", on_click=_act, args=(restore,))


def _show_plan(workspace: Workspace, day: DayEntry, plan: PlanEntry) -> None:
    badge = "Current" * (plan.id == day.plan)
    with markup.entry(
        plan.id, plan_title(plan), plan_summary(plan), badge, warning="Out of date" * plan.is_stale
    ):
        reopen = partial(workspace.open_plan, plan)
        st.button("Open", key=f"open-{plan.id}", on_click=_act, args=(reopen, "Plan"))
        with st.popover("More", key=f"more-{plan.id}-{state.tab().actions}"):
            facts, actions = st.container(width=700).columns(2, gap="medium")
            with facts:
                markup.heading("Made with")
                markup.facts(settings_facts(plan.settings))
            with actions:
                _show_actions(workspace, day, plan)


def _show_actions(workspace: Workspace, day: DayEntry, plan: PlanEntry) -> None:
    _name_form(plan.id, plan.name, lambda name: workspace.store.rename_plan(plan, name.strip() or None))
    if plan.is_stale:
        bring_back = partial(workspace.bring_back_day, plan, day)
        st.button("Bring back its day", key=f"back-{plan.id}", on_click=_act, args=(bring_back, "Day"))
        markup.muted("The day becomes what it was for this plan. Undo reverses that.")
    delete = partial(workspace.store.delete_plan, plan.id)
    st.button("Delete plan", key=f"delete-{plan.id}", on_click=_act, args=(delete,))


def _act(action: Callable[[], object], then: state.PageName | None = None) -> None:
    """For a button's callback. `then` is the page to go to, unless the action is refused."""
    tab = state.tab()
    tab.actions += 1  # new keys close the menu that it came from
    with state.refusals_at(_PLACE):
        action()
        tab.next_page = then


def _name_form(entry_id: str, name: str | None, rename: Callable[[str], None]) -> None:
    key = f"name-{entry_id}-{name}-{state.tab().actions}"
    with st.form(f"form-{key}", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input("Name", name or "", key=key, width=220)
        st.form_submit_button(
            "Rename", key=f"rename-{entry_id}", on_click=_act, args=(lambda: rename(state.widget(key)),)
        )
