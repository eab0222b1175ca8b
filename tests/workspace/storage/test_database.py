"""Files that are older, newer, damaged or cannot be written."""

import contextlib
import sqlite3

import pytest

from planner.model import InputError
from planner.workspace.open_day import OpenDay
from planner.workspace.storage import Store, database, schema
from tests.workspace.storage.saver import numbered_day


@pytest.fixture
def file(tmp_path):
    return tmp_path / database.FILE_NAME


def sql(file, statement, *values):
    with contextlib.closing(sqlite3.connect(file)) as db, db:
        return db.execute(statement, values).fetchall()


@contextlib.contextmanager
def disk_with(pragma):
    """SQLite's own errors for a full or read-only disk; permissions would not stop a test run as root."""
    connect = database.connect

    def limited(path, patience_s):
        db = connect(path, patience_s)
        if path != ":memory:":
            db.execute(pragma)
        return db

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(database, "connect", limited)
        yield


FULL, READ_ONLY = "PRAGMA max_page_count = 1", "PRAGMA query_only = ON"


def test_a_migration_runs_once_and_a_failed_one_leaves_no_trace(tmp_path, file, day, monkeypatch):
    Store(tmp_path).add_day(day)
    released, step = schema.MIGRATIONS, ("ALTER TABLE days ADD colour TEXT", "CREATE TABLE later (x)")
    monkeypatch.setattr(schema, "MIGRATIONS", [*released, step, ("DROP TABLE later", "DROP TABLE nothing")])
    with contextlib.closing(sqlite3.connect(file, isolation_level=None)) as db:
        for _ in range(2):
            with pytest.raises(sqlite3.OperationalError, match="nothing"):
                schema.migrate(db)
    assert sql(file, "PRAGMA user_version") == [(len(released) + 1,)]
    assert sql(file, "SELECT * FROM later") == []
    monkeypatch.setattr(schema, "MIGRATIONS", [*released, step])
    assert OpenDay(tmp_path).day == day


@pytest.mark.parametrize("running", [False, True])
def test_a_newer_file_is_left_untouched_and_work_goes_on(tmp_path, file, day, running):
    opened = OpenDay(tmp_path)
    sql(file, "PRAGMA user_version = 99")
    before = file.read_bytes()
    opened = opened if running else OpenDay(tmp_path)
    opened.change(day)
    assert (opened.day, opened.can_undo) == (day, True)
    assert "newer Voltplan (format 99" in opened.trouble
    assert file.read_bytes() == before
    assert list(tmp_path.iterdir()) == [file]


def test_damage_under_a_running_dashboard_spares_the_day_in_hand(tmp_path, file, day):
    opened = OpenDay(tmp_path)
    opened.change(day)
    file.write_bytes(b"x" * 5000)
    opened.change(day.replace(name="Edited"), opened.revision)
    assert "set aside" in opened.news[0]
    assert OpenDay(tmp_path).day == day.replace(name="Edited")


def test_a_damaged_version_gives_way_to_the_one_before_and_heals_when_saved_again(
    tmp_path, file, day, road_day
):
    store = Store(tmp_path)
    entry = store.save_day(store.add_day(day), road_day)
    sql(
        file,
        "UPDATE contents SET data = 'x' WHERE hash IN (SELECT content FROM versions WHERE id = ?)",
        entry.version,
    )
    opened = OpenDay(tmp_path)
    assert opened.day == day
    assert "could not be read" in opened.news[0]
    opened.change(road_day)
    assert store.day(entry) == road_day


@pytest.mark.parametrize(("pragma", "cause"), [(FULL, "disk is full"), (READ_ONLY, "readonly")])
def test_work_goes_on_without_the_disk_and_is_saved_once_that_is_back(tmp_path, day, pragma, cause):
    Store(tmp_path).add_day(day)
    big = numbered_day(1, sites=100)
    with disk_with(pragma):
        opened = OpenDay(tmp_path)
        assert opened.day == day
        opened.change(big)
        opened.change(numbered_day(2))
        opened.undo()
        assert opened.day == big
        assert "cannot be kept" in opened.trouble
        assert cause in opened.trouble
    assert OpenDay(tmp_path).day == day
    opened.refresh()
    later = OpenDay(tmp_path)
    assert (opened.trouble, later.day, later.can_undo, later.can_redo) == (None, big, True, True)


def test_catching_up_overwrites_nothing_that_another_dashboard_saved(tmp_path, day, road_day):
    opened, other = OpenDay(tmp_path), OpenDay(tmp_path)
    with disk_with(READ_ONLY):
        opened.change(day)
    other.change(road_day)
    opened.refresh()
    assert (opened.day, OpenDay(tmp_path).day) == (day, road_day)
    assert "another dashboard has changed the same day" in opened.trouble


def test_a_file_that_another_program_keeps_locked_is_not_taken_for_damaged(tmp_path, file, day, monkeypatch):
    monkeypatch.setattr(database, "PATIENCE_S", 0)
    monkeypatch.setattr(database, "RETRY_PATIENCE_S", 0)
    opened = OpenDay(tmp_path)
    with contextlib.closing(sqlite3.connect(file)) as other:
        other.execute("BEGIN EXCLUSIVE")
        opened.change(day)
        assert "locked" in opened.trouble
    opened.refresh()
    assert (opened.trouble, opened.news, OpenDay(tmp_path).day) == (None, [], day)


def test_a_day_that_would_not_open_again_is_not_saved(tmp_path, day):
    with pytest.raises(InputError, match="depot"):
        Store(tmp_path).add_day(day.model_copy(update={"depots": ()}))
