# Sourced by ./start and ./check, from the top of the checkout.
#   ensure_venv       Voltplan and what it needs to run
#   ensure_venv dev   the same, and the tools of ./check
# Each installs only when .venv is missing or broken, pyproject.toml has changed or the checkout has moved.

is_recent_python() {
    "$1" -c 'import sys; sys.exit(sys.version_info < (3, 11))' >/dev/null 2>&1
}

find_python() {
    for candidate in ${PYTHON:-python3 python3.14 python3.13 python3.12 python3.11 python}; do
        if is_recent_python "$candidate"; then
            echo "$candidate"
            return
        fi
    done
    echo "Voltplan needs Python 3.11 or later, and found none${PYTHON:+ at $PYTHON}." >&2
    echo "Install it, or set PYTHON to its path." >&2
    return 2
}

create_venv() {
    python=$(find_python) || exit 2
    echo "Creating .venv with $("$python" --version)." >&2
    if ! "$python" -m venv --clear .venv >&2; then
        echo "Could not create .venv. On Debian or Ubuntu, first install the package python3-venv." >&2
        exit 2
    fi
}

venv_works() {
    # Scripts in a venv hold its absolute path, so pip's no longer runs once the checkout has moved.
    is_recent_python .venv/bin/python && .venv/bin/pip --version >/dev/null 2>&1
}

ensure_venv() {
    wanted="$(cksum <pyproject.toml) $(pwd -P)"
    installed=$(cat .venv/installed-for 2>/dev/null || true)
    if is_recent_python .venv/bin/python; then
        case "$installed" in "$wanted dev" | "$wanted ${1:-}") return ;; esac
    fi
    venv_works || create_venv
    echo "Installing Voltplan and its libraries into .venv. The first time takes a minute or two." >&2
    if ! .venv/bin/python -m pip install --quiet --disable-pip-version-check --no-compile \
        --editable ".${1:+[$1]}" >&2; then
        echo "The installation failed; pip says why above. Check the network, then run this again." >&2
        exit 2
    fi
    # pip would do this on one core, and for the libraries' own tests too. A file that fails is never imported.
    .venv/bin/python -m compileall -qq -j 0 -x '/tests?/' .venv/lib >/dev/null 2>&1 || true
    echo "$wanted ${1:-}" >.venv/installed-for
}
