import datetime
from dataclasses import replace

import planner
from planner.workspace.backup import backup, restore
from planner.workspace.driven_logs import add_log, logs_of, plans_for, remove_log, save_log
from planner.workspace.open_day import OpenDay
from planner.workspace.result import Result
from tests.dashboard.days import small_day


def opened(folder, day):
    open_day = OpenDay(folder)
    open_day.open_new(day)
    return open_day


def test_a_log_stays_with_its_fleet_and_is_kept_once(tmp_path):
    day = small_day()
    open_day = opened(tmp_path, day)
    for content in (b"monday", b"monday", b"tuesday"):
        add_log(open_day, "log.csv", content)
    open_day.open_new(day.replace(depots=[it.replace(lat=it.lat + 0.5) for it in day.depots]))
    assert logs_of(open_day) == []
    open_day = opened(tmp_path, day.replace(name="Tomorrow"))
    first, second = logs_of(open_day)
    assert {first.content, second.content} == {b"monday", b"tuesday"}
    remove_log(open_day, first)
    assert logs_of(open_day) == [second]


def test_a_new_log_is_read_as_the_others_and_a_backup_carries_both(tmp_path):
    open_day = opened(tmp_path / "old", small_day())
    add_log(open_day, "a.csv", b"monday")
    (log,) = logs_of(open_day)
    save_log(open_day, replace(log, choices=log.choices.answered("column stop", "C")))
    add_log(open_day, "b.csv", b"tuesday")
    new = opened(tmp_path / "new", small_day())
    restore(new.store, backup(open_day.store), "backup.zip")
    assert [(it.name, it.choices.column) for it in logs_of(new)] == [
        (n, {"stop": "C"}) for n in ("a.csv", "b.csv")
    ]


def test_a_date_is_judged_by_its_plan_from_before_it_was_under_way(tmp_path):
    day = small_day(date="2027-03-01")
    open_day, plan = (
        opened(tmp_path, day),
        planner.solve(day, planner.Settings(iterations=5, uncertainty="none")),
    )
    for each in (plan, plan.replace(now_min=0)):
        open_day.keep(open_day.entry.id, Result.of(day, each))
    open_day.open_new(small_day(date="2027-03-02"))
    assert [it.plan.now_min for it in plans_for(open_day, [datetime.date(2027, 3, 1)])] == [None]
    assert list(plans_for(open_day, [datetime.date(2027, 3, 5)])) == []
