#!/usr/bin/env bash
# Writes clearway-VERSION.zip, for QGIS's "Install from ZIP", and the wheel into the folder given.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/environment.sh"
[ $# = 1 ] || fail "Usage: scripts/package.sh DIR"
mkdir -p "$1"
OUT=$(cd "$1" && pwd)

need_python
"$CLEARWAY_PYTHON" -c 'import build, setuptools, sys; sys.exit(int(setuptools.__version__.split(".")[0]) < 77)' \
    2>/dev/null || need_libraries build 'setuptools>=77'

WORK=$(mktemp -d)
trap 'rm -rf "$WORK"' EXIT
mkdir "$WORK/clearway"
cd "$ROOT"
shopt -s nullglob
# Files, not folders: tar fails if a folder changes as it is read, as when Python starts a cache in it.
find __init__.py metadata.txt LICENSE README* algorithms docs engine plugin resources scripts/{make_bundle,set_up_engine}.py \
    \( -name __pycache__ -o -name '.*' \) -prune -o -type f -print0 | tar -c --null -T - | tar -x -C "$WORK/clearway"

cd "$WORK"
ZIP=$OUT/clearway-$(sed -n 's/^version=//p' clearway/metadata.txt).zip
"$CLEARWAY_PYTHON" -m zipfile -c "$ZIP" clearway

cp "$ROOT/pyproject.toml" clearway
"$CLEARWAY_PYTHON" -m build --wheel --no-isolation --outdir wheel clearway >build.log 2>&1 || fail "$(cat build.log)"
cp wheel/*.whl "$OUT"
echo "$ZIP"
echo "$OUT/$(ls wheel)"
