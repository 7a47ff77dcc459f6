# Sourced by scripts/run and scripts/test, which set $root: makes .venv and keeps it in step with the project.

venv=$root/.venv
# Packages are compiled as they are first imported. Were that not kept, each process would do it all again.
unset PYTHONDONTWRITEBYTECODE

fail() {
    echo "$1" >&2
    exit 1
}

is_recent() {
    "$1" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null
}

find_python() {
    for name in python3 python3.14 python3.13 python3.12 python3.11 python /usr/bin/python3; do
        if is_recent "$name"; then
            "$name" -c 'import sys; print(sys.executable)'
            return
        fi
    done
    return 1
}

has_uv() {
    uv --version >/dev/null 2>&1
}

make_venv() {
    rm -rf "$venv"
    python=$(find_python) || has_uv || fail "Slackwater needs Python 3.11 or later, and none is on the PATH."
    if has_uv; then
        uv venv --quiet --python "${python:->=3.11}" "$venv"
    else
        "$python" -m venv --without-pip "$venv"
    fi || fail "Could not make $venv."
}

# Debian's Python lacks ensurepip until python3-venv is installed, but any recent pip can fill another environment.
run_pip() {
    if "$venv/bin/python" -m pip --version >/dev/null 2>&1 || "$venv/bin/python" -m ensurepip >/dev/null 2>&1; then
        "$venv/bin/python" -m pip "$@"
    elif python=$(find_python) && "$python" -m pip --version >/dev/null 2>&1; then
        "$python" -m pip --python "$venv/bin/python" "$@"
    else
        fail "This Python has no pip; install it (on Debian and Ubuntu: apt install python3-venv) or uv."
    fi
}

install_project() (
    cd "$root"
    if has_uv; then
        uv pip install --quiet --python "$venv/bin/python" --constraint constraints.txt --editable "$1"
    else
        # Compiling every module of every package would take longer than the rest of the installation.
        run_pip install --quiet --disable-pip-version-check --no-compile --constraint constraints.txt --editable "$1"
    fi
)

# ensure_installed run|dev. A stamp names what was installed and where, and is written only once all of it is there.
ensure_installed() {
    wanted="$(cat "$root/pyproject.toml" "$root/constraints.txt" | cksum) $root"
    stamp=$(cat "$venv/installed" 2>/dev/null) || stamp=
    if [ -x "$venv/bin/slackwater" ] && [ -x "$venv/bin/python" ]; then
        case $stamp in "dev $wanted" | "$1 $wanted") return ;; esac
    fi
    [ -w "$root" ] || fail "Cannot write to $root, where the packages would be installed."
    [ ! -e "$venv" ] || [ -w "$venv" ] || fail "Cannot write to $venv, where the packages would be installed."

    if installer=$(cat "$venv/installing" 2>/dev/null) && [ "$installer" != $$ ] && kill -0 "$installer" 2>/dev/null; then
        fail "Process $installer is installing the packages; wait for it, or delete $venv if it is not."
    fi

    # An environment does not survive a move, and an installer that was cut off may have left half a package.
    case $stamp in "" | *" $root") intact=true ;; *) intact=false ;; esac
    if ! $intact || [ -e "$venv/installing" ] || ! is_recent "$venv/bin/python"; then
        make_venv
    fi
    echo "Installing Slackwater's packages in $venv" >&2
    rm -f "$venv/installed"
    echo $$ >"$venv/installing"
    if [ "$1" = dev ]; then target=".[dev]"; else target=.; fi
    install_project "$target" >&2 || fail "The packages could not be installed; the cause is above."
    echo "$1 $wanted" >"$venv/installed"
    rm "$venv/installing"
}
