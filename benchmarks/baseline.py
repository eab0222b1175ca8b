"""Running `voltplan` as a command: today's, or that of the released commit, from the repository's history."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from planner.io import day_json
from planner.model import Day

RELEASE = "7018104"
TODAY = Path(__file__).resolve().parents[1]


@contextmanager
def released() -> Iterator[Path]:
    """Its sources, with their search compiled. They run on today's libraries."""
    archive = subprocess.run(["git", "archive", RELEASE], cwd=TODAY, capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as name, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(sources := Path(name), filter="data")
        timed(sources, sources, "solve sample_instances/dutch-day.json -o plan.json --iterations 1")
        yield sources


def day_file(sources: Path) -> str:
    return "day.json" if sources == TODAY else "released-day.json"


def write_days(day: Day, folder: Path) -> None:
    """For both. The release refuses to be told that there are no breaks, which is its default."""
    text = day_json(day)
    (folder / day_file(TODAY)).write_text(text)
    (folder / day_file(Path(RELEASE))).write_text(text.replace(', "breaks": "none"', ""))


def timed(sources: Path, folder: Path, command: str) -> tuple[float, float]:
    """The seconds and the GiB that it takes, in this folder and with nothing stored."""
    with tempfile.TemporaryDirectory() as home:
        environment = os.environ | {"VOLTPLAN_HOME": home, "PYTHONPATH": str(sources)}
        words, began = [sys.executable, "-P", "-m", "planner", *command.split()], time.perf_counter()
        with subprocess.Popen(words, cwd=folder, env=environment, stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
    if os.waitstatus_to_exitcode(status) not in (0, 3):
        raise SystemExit(f"voltplan {command} failed, from {sources}.")
    return seconds, usage.ru_maxrss / 2**30 * (1 if sys.platform == "darwin" else 1024)
