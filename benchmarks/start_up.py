"""How long `voltplan solve` takes to get going, with an empty cache and with a full one."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.shared import SHARED, judge


def _whole_command_s(scratch: Path) -> tuple[float, str]:
    """With one iteration, the whole command is an upper bound on the time until it starts solving."""
    day, plan = SHARED / "days" / "large-1.json", scratch / "plan.json"
    command = [sys.executable, "-m", "planner", "solve", str(day), "-o", str(plan), "--iterations", "1"]
    environment = os.environ | {"VOLTPLAN_CACHE": str(scratch / "cache")}
    began = time.perf_counter()
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    seconds = time.perf_counter() - began
    judge(day, plan)
    return seconds, done.stderr.strip()


def run() -> bool:
    with tempfile.TemporaryDirectory() as scratch:
        first_s, message = _whole_command_s(Path(scratch))
        later_s = max(_whole_command_s(Path(scratch))[0] for _ in range(5))
    print(f"The first command took {first_s:.1f} s and said: {message}")
    print(f"The slowest of five more took {later_s:.2f} s.")
    return first_s <= 90 and "compil" in message.lower() and later_s <= 3
