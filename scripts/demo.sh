#!/usr/bin/env bash
# Plans the demo town through qgis_process, after installing what is missing.
# Usage: scripts/demo.sh [DIR]; DIR is demo-output in the checkout unless given.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/environment.sh"
mkdir -p "${1:-$ROOT/demo-output}"
OUT=$(cd "${1:-$ROOT/demo-output}" && pwd)
LOG=$OUT/demo.log
: >"$LOG"

need_qgis_and_libraries

# A QGIS profile of its own, so that yours is left alone.
export QGIS_CUSTOM_CONFIG_PATH=$(mktemp -d)
export XDG_CONFIG_HOME=$QGIS_CUSTOM_CONFIG_PATH
trap 'rm -rf "$QGIS_CUSTOM_CONFIG_PATH"' EXIT
mkdir -p "$QGIS_CUSTOM_CONFIG_PATH/profiles/default/python/plugins"
ln -s "$ROOT" "$QGIS_CUSTOM_CONFIG_PATH/profiles/default/python/plugins/clearway"

logged() {
    "$@" 2>>"$LOG" | tee -a "$LOG" || fail "$(tail -n 15 "$LOG")"$'\n'"The demo failed. The whole log is in $LOG"
}

# Takes an algorithm's name and its parameters, and prints its answer.
step() {
    local name=$1
    shift
    printf '\n== clearway:%s\n' "$name"
    logged "$CLEARWAY_QGIS_PROCESS" run "clearway:$name" -- "$@" OUTPUT="$OUT/$name.gpkg" SHAPEFILES="$OUT/shapefiles/$name" |
        sed -n -e 's/.*WARNING:\s*Warning:/Warning:/p' -e '/^ANSWER:/,/^[A-Z_0-9]*:\t/{s/^ANSWER:\t//;/^[A-Z_0-9]*:\t/!p}' |
        fold -s -w 110
}

logged "$CLEARWAY_QGIS_PROCESS" plugins enable clearway >/dev/null
logged "$CLEARWAY_PYTHON" "$ROOT/engine/launch.py" demo --out "$OUT/town" --inputs-only --json >/dev/null

step tree ROADS="$OUT/town/roads.osm" HAZARD="$OUT/town/zones.geojson" LEVEL_FIELD=zone LEAD_FIELD=lead_min \
    POPULATION="$OUT/town/population.geojson" POPULATION_FIELD=people
step tinfo INPUT="$OUT/tree.gpkg"
step clearance INPUT="$OUT/tree.gpkg"
step contraflow INPUT="$OUT/tree.gpkg"
step buses INPUT="$OUT/tree.gpkg" FACILITIES="$OUT/town/facilities.geojson" FLEET="$OUT/town/fleet.geojson"

draw() {
    logged "$CLEARWAY_QGIS_PYTHON" "$ROOT/scripts/render_plan.py" "$@" --land "$OUT/town/land.geojson"
}
draw "$OUT/tinfo.gpkg" "$OUT/metering.png" --title "Demo town: ramp metering" --layers metering,exits,tree,links,risk
draw "$OUT/contraflow.gpkg" "$OUT/map.png" --title "Demo town: contraflow" \
    --project "$OUT/demo.qgz" --also "$OUT"/{buses,clearance,tinfo,tree}.gpkg

cat <<EOF

QGIS project  $OUT/demo.qgz
Map           $OUT/map.png (and metering.png)
Shapefiles    $OUT/shapefiles
EOF
