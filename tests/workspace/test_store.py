import pytest

from planner.model import InputError, Plan
from planner.workspace.store import VERSIONS_KEPT, Store, data_folder


def test_the_folder_follows_the_environment(monkeypatch, tmp_path):
    monkeypatch.setenv("VOLTPLAN_HOME", str(tmp_path))
    assert data_folder() == tmp_path
    monkeypatch.delenv("VOLTPLAN_HOME")
    assert data_folder().name == "voltplan"


def test_undo_goes_back_through_the_versions_kept(day, tmp_path):
    store = Store(tmp_path)
    for number in range(VERSIONS_KEPT + 2):
        store.save_day(day.replace(name=f"{number}"))
    names = [store.undo().name for _ in range(VERSIONS_KEPT - 1)]
    assert names == [f"{number}" for number in range(VERSIONS_KEPT, 1, -1)]
    with pytest.raises(InputError, match="no earlier version"):
        store.undo()


def test_a_damaged_version_is_set_aside_and_the_one_before_opens(day, tmp_path):
    store = Store(tmp_path)
    store.save_day(day)
    (tmp_path / "days" / "000002.json").write_text("{broken")
    found, damaged = store.last_day()
    assert found == day
    assert [path.read_text() for path in damaged] == ["{broken"]


def test_the_last_plan_is_kept_with_its_day(day, road_day, tmp_path):
    store = Store(tmp_path)
    assert store.last_plan() is None
    store.save_plan(day, Plan(routes=[], cost={"total": 1}))
    store.save_plan(road_day, Plan(routes=[], cost={"total": 2}))
    saved_day, plan = store.last_plan()
    assert (saved_day, plan.cost.total) == (road_day, 2)
    assert len(list((tmp_path / "plans").iterdir())) == 2
