import io
import sqlite3
import zipfile
from pathlib import Path

import pytest

from planner.model import InputError, parse_plan
from planner.workspace.backup import backup, restore
from planner.workspace.storage import Store
from tests.dashboard.days import small_day

RELEASED = Path(__file__).parents[1] / "released" / "0.1.0" / "workspace.db"


def plan_for(day, **settings):
    unserved = [{"id": order.id, "reason": "No truck."} for order in day.customers]
    return parse_plan({"routes": [], "unserved": unserved, "cost": {"total": 0}, "settings": settings})


def zipped(**files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def dump(store):
    return store.database.read(lambda db: list(db.iterdump()))


@pytest.fixture
def store(tmp_path):
    store, day = Store(tmp_path / "old"), small_day()
    entry = store.save_day(store.add_day(day.replace(date="2027-01-11")), day)
    plans = [store.add_plan(entry.id, day, plan_for(day, seed=seed)) for seed in (1, 2)]
    store.use_plan(plans[0])
    store.remember(f"steps/{entry.id}", plans)
    store.remember("settings", {"seed": 5})
    return store


def test_another_computer_gets_everything_and_a_second_restore_adds_nothing(store, tmp_path, monkeypatch):
    monkeypatch.setenv("ORS_API_KEY", "secret-key")
    other, content = Store(tmp_path / "new"), backup(store)
    own = other.add_day(small_day(name="Mine"))
    assert restore(other, content, "b.zip").startswith("Restored 1 day and 2 plans from b.zip.")
    (entry,) = store.days()
    assert other.days() == [own, entry] and other.plans(entry.id) == store.plans(entry.id)
    assert other.step(entry, forward=False)[1].date == "2027-01-11"
    other.step(other.entry(entry.id), forward=True)
    assert other.recall("settings") == {"seed": 5}
    before = dump(other)
    assert restore(other, content, "b.zip") == "All the days and plans of b.zip are here already."
    assert dump(other) == before
    assert b"secret-key" not in zipfile.ZipFile(io.BytesIO(content)).read("workspace.db")


def test_a_day_changed_since_stays_and_the_backups_comes_beside_it(store):
    content, (entry,) = backup(store), store.days()
    edited = store.save_day(entry, small_day(date="2027-02-02"))
    store.remember("settings", {"seed": 6})
    assert "both versions are here" in restore(store, content, "b.zip")
    restore(store, content, "b.zip")
    mine, copy = store.days()
    assert mine == edited and store.recall("settings") == {"seed": 6}
    assert store.day(copy) == small_day(name="Small day (from backup)") and copy.can_undo
    assert store.recall(f"steps/{copy.id}")[0] == copy.plan != mine.plan
    assert store.plan(copy.plan) == store.plan(mine.plan)


def test_what_was_deleted_or_damaged_comes_back(store):
    content, (entry,) = backup(store), store.days()
    store.delete_plan(entry.plan)
    store.delete_day(entry)
    store.database.write(lambda db: db.execute("UPDATE contents SET data = x'00'").rowcount)
    assert restore(store, content, "b.zip") == "Restored 1 day and 1 plan from b.zip."
    assert store.days() == [entry] and store.day(entry) == small_day()


def test_a_removed_log_comes_back_but_not_the_note_of_a_study_that_has_finished_since(store):
    keys = "driven-log/1", "fleet/unfinished"
    for key in keys:
        store.remember(key, "then")
    content = backup(store)
    for key in keys:
        store.remember(key, None)
    restore(store, content, "b.zip")
    assert list(map(store.recall, keys)) == ["then", None]


def test_scenario_files_come_along_and_are_found_in_their_new_place(store, tmp_path):
    old = tmp_path / "old" / "scenarios" / "abc.npy"
    old.parent.mkdir()
    old.write_bytes(b"factors")
    settings, (entry,) = {"policy": "threshold", "scenario_file": str(old)}, store.days()
    plan_id = store.add_plan(entry.id, small_day(), plan_for(small_day(), **settings))
    store.remember("settings", settings)
    restore(other := Store(tmp_path / "new"), backup(store), "b.zip")
    new = tmp_path / "new" / "scenarios" / "abc.npy"
    assert (
        other.plan(plan_id)[1].settings.scenario_file == other.recall("settings")["scenario_file"] == str(new)
    )
    assert new.read_bytes() == b"factors"


def test_an_older_workspace_is_upgraded_and_no_file_lands_outside(tmp_path):
    files = {"workspace.db": RELEASED.read_bytes(), "scenarios/../../x": b"", "other/y": b""}
    restore(store := Store(tmp_path / "home"), zipped(**files), "b.zip")
    assert store.days() and all(store.day(entry).depots for entry in store.days())
    assert [file.name for file in tmp_path.rglob("*")] == ["home", "workspace.db"]


def test_a_wrong_or_damaged_file_is_refused_and_changes_nothing(store, tmp_path):
    sound, other = backup(store), Store(tmp_path / "new")
    saved = zipfile.ZipFile(io.BytesIO(sound)).read("workspace.db")
    newer = sqlite3.connect(":memory:")
    newer.execute("PRAGMA user_version = 99")
    before = dump(other)
    for content, cause in (
        (b"", "not a backup"),
        (b'{"format": "voltplan.instance/1"}', "not a backup"),
        (zipped(sheet="x"), "not a backup"),
        (sound[:-40], "damaged or incomplete"),
        (sound[:300] + bytes(20) + sound[320:], "damaged or incomplete"),
        (zipped(**{"workspace.db": b""}), "damaged or incomplete"),
        (zipped(**{"workspace.db": b"text" * 99}), "damaged or incomplete"),
        (zipped(**{"workspace.db": saved[: len(saved) // 2]}), "damaged or incomplete"),
        (zipped(**{"workspace.db": newer.serialize()}), "newer Voltplan"),
    ):
        with pytest.raises(InputError, match=f"b.zip is .*{cause}.*Nothing was changed"):
            restore(other, content, "b.zip")
    newer.close()
    assert dump(other) == before
