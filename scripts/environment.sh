# Sourced by the other scripts: finds or installs QGIS and the engine's libraries.
#   CLEARWAY_PYTHON       a Python for the engine; left out, a virtual environment in the cache folder
#   CLEARWAY_QGIS_PYTHON  the Python that QGIS uses; left out, /usr/bin/python3
#   CLEARWAY_CACHE        the cache folder; left out, clearway-dev in the user's cache

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
LOCK=$ROOT/plugin/installer/libraries.lock
CACHE=${CLEARWAY_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/clearway-dev}
export CLEARWAY_PYTHON=${CLEARWAY_PYTHON:-$CACHE/engine/bin/python}
export CLEARWAY_QGIS_PYTHON=${CLEARWAY_QGIS_PYTHON:-/usr/bin/python3}
export QT_QPA_PLATFORM=offscreen
mkdir -p "$CACHE"

fail() {
    echo "$*" >&2
    exit 1
}

# Debian 12's qgis_process wrapper passes an option that the program refuses.
find_qgis_process() {
    command -v qgis_process.bin || command -v qgis_process
}

apt_install() {
    command -v apt-get >/dev/null || fail "Install these with your package manager, then run this again: $*"
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
    [ "$(id -u)" = 0 ] || apt=(sudo "${apt[@]}")
    echo "Installing $*"
    { "${apt[@]}" update && "${apt[@]}" install -y --no-install-recommends "$@"; } >"$CACHE/apt.log" 2>&1 ||
        fail "$(tail -n 20 "$CACHE/apt.log")"
}

need_qgis() {
    find_qgis_process >/dev/null && "$CLEARWAY_QGIS_PYTHON" -c 'import pip, qgis.core' 2>/dev/null ||
        apt_install qgis python3-qgis qgis-providers python3-pip fonts-dejavu-core
}

need_python() {
    if [ "$CLEARWAY_PYTHON" = "$CACHE/engine/bin/python" ] && [ ! -x "$CACHE/engine/bin/pip" ]; then
        python3 -c 'import ensurepip' 2>/dev/null || apt_install python3-venv
        python3 -m venv "$CACHE/engine"
    fi
}

# Takes pip's arguments.
need_libraries() {
    echo "Installing any missing Python libraries for $CLEARWAY_PYTHON"
    "$CLEARWAY_PYTHON" -m pip install --no-compile "$@" >"$CACHE/pip.log" 2>&1 || fail "$(tail -n 20 "$CACHE/pip.log")"
}

# The locked versions, which are what users get, unless this Python is one that the lock has no wheels for.
need_engine_libraries() {
    if "$CLEARWAY_PYTHON" "$ROOT/scripts/lock.py" --fits; then
        need_libraries --require-hashes --no-deps --only-binary=:all: -r "$LOCK"
    else
        echo "The lock does not cover $CLEARWAY_PYTHON, so it gets other versions than users do"
        need_libraries -r "$ROOT/plugin/requirements.txt"
    fi
    [ $# = 0 ] || need_libraries "$@"
}

# Installs QGIS and the engine's libraries side by side. Takes further arguments for pip.
need_qgis_and_libraries() {
    need_python
    need_engine_libraries "$@" &
    local libraries=$!
    need_qgis
    wait "$libraries"
    CLEARWAY_QGIS_PROCESS=$(find_qgis_process)
    # QGIS takes its Python's libraries from the first python3 on PATH, and crashes in an active virtual environment.
    CLEARWAY_PYTHON=$(command -v "$CLEARWAY_PYTHON")
    PATH=$(dirname "$(command -v "$CLEARWAY_QGIS_PYTHON")"):$PATH
    export CLEARWAY_QGIS_PROCESS
}
