import io
from dataclasses import replace

import numpy as np
import pytest

from dashboard.samples.catalogue import SAMPLE_DAYS, open_sample
from dashboard.settings import (
    SettingsForm,
    as_solved,
    switched,
    with_drawn_scenarios,
    with_starting_budgets,
    with_uploaded_scenarios,
)
from planner.io import read_day
from planner.model import InputError, Settings
from planner.workspace.new_days import DEFAULT_SAMPLE
from planner.workspace.processes import shared_workers
from planner.workspace.protection import (
    CAUTIOUS,
    USUAL_ODDS,
    WORST_CASE,
    ProtectionChoice,
)
from planner.workspace.workspace import Workspace
from tests.dashboard.days import small_day
from tests.workspace.test_protection import EXPECTED_DAY, settings_of


def form_in(folder):
    return SettingsForm(Workspace(folder, shared_workers()))


def test_a_new_user_plans_to_the_usual_odds_and_the_next_start_has_their_choices(tmp_path):
    first = form_in(tmp_path)
    assert first.protected_settings() == Settings(odds=0.95)
    first.settings, first.protection = Settings(time_limit_s=3600), WORST_CASE
    later = form_in(tmp_path)
    assert (later.settings, later.protection) == (Settings(time_limit_s=3600), WORST_CASE)


def test_a_sample_has_choices_of_its_own_and_leaves_the_users_alone(tmp_path):
    first = form_in(tmp_path)
    first.settings, first.protection, mine = Settings(plugs=2, seed=5), WORST_CASE, first.workspace.entry.id
    open_sample(first, next(it for it in SAMPLE_DAYS if it.policy == "depot-only"), plan=False)
    first.choose_setting("seed", 6)
    for form in (form_in(tmp_path), first):
        assert (form.settings, form.protection) == (Settings(policy="depot-only", seed=6), USUAL_ODDS)
        form.workspace.open(mine)
        assert (form.settings, form.protection) == (Settings(plugs=2, seed=5), WORST_CASE)


def test_each_solver_and_policy_gets_the_protection_that_it_can_take(day):
    box, odds = Settings(uncertainty="box", energy_set="box"), ProtectionChoice(odds=0.9)

    def solved(choice, policy="planned", solver="search"):
        return settings_of(as_solved(day, choice, policy, solver))

    assert solved(odds) == solved(odds, "threshold") == Settings(odds=0.9)
    assert solved(odds, solver="exact") == box
    assert solved(replace(odds, adaptive=True)) == box.replace(adaptive=True)
    assert solved(CAUTIOUS.choice_on(day), "threshold") == settings_of(USUAL_ODDS) == Settings(odds=0.95)
    assert solved(ProtectionChoice(), "threshold") == solved(odds, "threshold", "exact") == EXPECTED_DAY


def test_budgets_start_from_the_cautious_ones_but_are_not_filled_in_again():
    day, chosen = read_day(DEFAULT_SAMPLE), ProtectionChoice("budget")
    started = settings_of(with_starting_budgets(day, chosen, before=ProtectionChoice()))
    assert (started.budget.travel, started.budget.energy) == (CAUTIOUS.delays, None)
    with pytest.raises(InputError, match="has nothing for travel"):
        settings_of(with_starting_budgets(day, chosen, before=chosen))


def test_an_uploaded_file_is_kept_only_if_it_fits(tmp_path):
    def upload(shape):
        np.save(file := io.BytesIO(), np.ones(shape))
        return with_uploaded_scenarios(
            switched(Settings(), "threshold"), small_day(), tmp_path, "mine.npy", file.getvalue()
        )

    with pytest.raises(InputError, match=r"^mine\.npy has the shape"):
        upload((2, 4, 4))
    settings = upload((2, 3, 3))
    assert [str(file) for file in tmp_path.rglob("*.npy")] == [settings.scenario_file]
    assert with_drawn_scenarios(settings) == Settings(policy="threshold", scenarios=20)


def test_the_next_day_keeps_a_samples_policy_and_protection_across_a_restart(tmp_path):
    form, own = form_in(tmp_path), Settings(policy="depot-only")
    form.open_with_choices(small_day(), own)
    form.protection = CAUTIOUS
    with form.choices_kept():
        form.workspace.open_new(small_day(date="2027-01-13"))
    for one in (form, form_in(tmp_path)):
        assert (one.day.date, one.settings, one.protection) == ("2027-01-13", own, CAUTIOUS)
    form.workspace.open_new(small_day())
    assert (form.settings, form.protection) == (Settings(), USUAL_ODDS)
