#!/usr/bin/env bash
# Installs what is missing, then runs lint, types, the security scan and the tests. Each part runs even if one fails.
# With --all, it runs the tests marked `slow` too.
# CLEARWAY_TEST_DATA names the folder of real data; without it, the tests that need it skip.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/environment.sh"
cd "$ROOT"
# The tests start hundreds of processes. Without bytecode, each would parse every module again.
unset PYTHONDONTWRITEBYTECODE

MARKS="not slow"
[ "${1:-}" != --all ] || MARKS=""

need_qgis_and_libraries -r scripts/requirements-dev.txt
{ command -v xvfb-run && command -v xauth && command -v pdftotext; } >/dev/null || apt_install xvfb xauth poppler-utils

# QGIS's own Python gets pytest in a folder apart, and the set-up test gets wheels, so that no test needs a network.
QGIS_TOOLS=$CACHE/qgis-tools-$("$CLEARWAY_QGIS_PYTHON" -c 'import sys; print(sys.implementation.cache_tag)')
export CLEARWAY_TEST_WHEELS=$QGIS_TOOLS/wheels
if ! cmp -s "$LOCK" "$QGIS_TOOLS/libraries.lock"; then
    echo "Fetching pytest and the engine's wheels for QGIS's Python"
    rm -rf "$CLEARWAY_TEST_WHEELS"
    wanted=(-r plugin/requirements.txt)
    ! "$CLEARWAY_QGIS_PYTHON" scripts/lock.py --fits || wanted=(--require-hashes --no-deps -r "$LOCK")
    {
        "$CLEARWAY_QGIS_PYTHON" -m pip install --upgrade --target "$QGIS_TOOLS" "pytest>=8.4" &&
            "$CLEARWAY_QGIS_PYTHON" -m pip download --only-binary=:all: -d "$CLEARWAY_TEST_WHEELS" "${wanted[@]}"
    } >"$CACHE/pip.log" 2>&1 || fail "$(tail -n 20 "$CACHE/pip.log")"
    cp "$LOCK" "$QGIS_TOOLS/"
fi
echo "Ready after $SECONDS s"

WORK=$(mktemp -d)
trap 'rm -rf "$WORK"' EXIT
# mypy and import-linter name the package after its folder, and a clone may have any name.
mkdir "$WORK/clearway"
cp -r __init__.py engine plugin algorithms scripts "$WORK/clearway"

check() {
    local name=$1 start=$SECONDS
    shift
    echo "== $name"
    "$@" || echo "$name" >>"$WORK/failed"
    echo "== $name took $((SECONDS - start)) s"
}

tool() {
    "$CLEARWAY_PYTHON" -m "$@"
}

# Once, since each test process would otherwise compile the kernels for itself.
"$CLEARWAY_PYTHON" engine/launch.py compile >"$WORK/compile.log" 2>&1 &

check "ruff check" tool ruff check .
check "ruff format" tool ruff format --check .
check "import order" env PYTHONPATH="$WORK" "$CLEARWAY_PYTHON" -c \
    'from importlinter.cli import lint_imports; raise SystemExit(lint_imports(no_cache=True))'
check "bandit" tool bandit -q -r "$WORK/clearway"
check "mypy" tool mypy --cache-dir "$CACHE/mypy" "$WORK/clearway"
wait

{
    check "tests in QGIS" env PYTHONPATH="$QGIS_TOOLS" "$CLEARWAY_QGIS_PYTHON" -m pytest -q -ra --tb=short -p no:cacheprovider \
        tests/plugin tests/algorithms
} >"$WORK/qgis.log" 2>&1 &
check "engine and packaging tests" tool pytest -q -ra --tb=short -n 2 --dist worksteal --durations 8 -m "$MARKS" \
    --ignore tests/plugin --ignore tests/algorithms
wait
cat "$WORK/qgis.log"

[ ! -e "$WORK/failed" ] || fail "Failed after $SECONDS s: $(paste -sd , "$WORK/failed")"
echo "All checks passed in $SECONDS s"
