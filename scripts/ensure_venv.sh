# Sourced by ./start and ./check, from the top of the checkout. Finds a Python to run ensure_venv.py with.
#   ensure_venv       Voltplan and what it needs to run
#   ensure_venv dev   the same, and the tools of ./check

is_recent_python() {
    "$1" -c 'import sys; sys.exit(sys.version_info < (3, 11))' >/dev/null 2>&1
}

ensure_venv() {
    # The last serves where .venv was made with a PYTHON that is no longer named.
    for candidate in ${PYTHON:-python3 python3.14 python3.13 python3.12 python3.11 python .venv/bin/python}; do
        if is_recent_python "$candidate"; then
            "$candidate" scripts/ensure_venv.py "$@" || exit
            return
        fi
    done
    echo "Voltplan needs Python 3.11 or later, and found none${PYTHON:+ at $PYTHON}." >&2
    echo "Install it, or set PYTHON to its path." >&2
    exit 2
}
