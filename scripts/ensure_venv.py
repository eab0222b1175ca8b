"""Sets up .venv, for ./start, start.cmd and ./check. With the argument `dev`, also the tools of ./check.

It installs only when .venv is missing or broken, pyproject.toml has changed or the checkout has moved.
"""

import hashlib
import platform
import subprocess
import sys
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
VENV = CHECKOUT / ".venv"
ON_WINDOWS = sys.platform == "win32"
PROGRAMS, LIBRARIES = (VENV / "Scripts", VENV / "Lib") if ON_WINDOWS else (VENV / "bin", VENV / "lib")
PYTHON, STAMP = PROGRAMS / "python", VENV / "installed-for"
BASE_PYTHON = getattr(sys, "_base_executable", sys.executable)  # never the one in .venv, which may be cleared


def succeeds(*command: str | Path, quietly: bool = False) -> bool:
    output = subprocess.DEVNULL if quietly else sys.stderr
    try:
        return subprocess.call(command, stdout=output, stderr=output, cwd=CHECKOUT) == 0
    except OSError:
        return False


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def ensure_venv(extra: str) -> bool:
    wanted = hashlib.sha256((CHECKOUT / "pyproject.toml").read_bytes() + bytes(CHECKOUT)).hexdigest()
    runs = succeeds(PYTHON, "-c", "import sys; sys.exit(sys.version_info < (3, 11))", quietly=True)
    if runs and STAMP.is_file() and STAMP.read_text("utf-8") in (f"{wanted} dev", f"{wanted} {extra}"):
        return True
    # Scripts in a venv hold its absolute path, so pip's no longer runs once the checkout has moved.
    if not (runs and succeeds(PROGRAMS / "pip", "--version", quietly=True)):
        say(f"Creating .venv with Python {platform.python_version()}.")
        if not succeeds(BASE_PYTHON, "-m", "venv", "--clear", VENV):
            say("Could not create .venv. On Debian or Ubuntu, first install the package python3-venv.")
            return False
    say("Installing Voltplan and its libraries into .venv. The first time takes a minute or two.")
    options = ("--quiet", "--disable-pip-version-check", "--no-compile")
    if not succeeds(PYTHON, "-m", "pip", "install", *options, "--editable", f".[{extra}]" if extra else "."):
        say("The installation failed; pip says why above. Check the network, then run this again.")
        return False
    # pip would do this on one core, and for the libraries' own tests too. A file that fails is never used.
    succeeds(PYTHON, "-m", "compileall", "-qq", "-j", "0", "-x", r"[/\\]tests?[/\\]", LIBRARIES, quietly=True)
    STAMP.write_text(f"{wanted} {extra}", "utf-8")
    return True


if __name__ == "__main__":
    try:
        sys.exit(0 if ensure_venv("".join(sys.argv[1:])) else 2)
    except KeyboardInterrupt:
        sys.exit(130)
