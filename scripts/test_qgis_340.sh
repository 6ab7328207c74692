#!/usr/bin/env bash
# Runs the QGIS tests on QGIS 3.40, in a Debian 13 (trixie) that it builds once in the cache folder: 3 GB, as root.
# Usage: scripts/test_qgis_340.sh [PYTEST ARGUMENTS]; left out, those of the plugin, the toolbox and the ZIP.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/environment.sh"
[ "$(id -u)" = 0 ] || fail "debootstrap and chroot need root. Run this with sudo."
SYSTEM=$CACHE/trixie
LOG=$CACHE/trixie.log
[ $# -gt 0 ] || set -- tests/plugin tests/algorithms tests/packaging/test_zip.py

# The mounts are private to the command, and go when it ends.
inside() {
    unshare --mount bash -ec '
        system=$1 root=$2
        shift 2
        mount -t proc proc "$system/proc"
        mount --rbind /dev "$system/dev"
        mkdir -p "$system/src/clearway"
        mount --bind -o ro "$root" "$system/src/clearway"
        exec chroot "$system" env -C /src/clearway -u TMPDIR HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin "$@"
    ' - "$SYSTEM" "$ROOT" "$@"
}

logged() {
    "$@" >>"$LOG" 2>&1 || fail "$(tail -n 20 "$LOG")"
}

if [ ! -e "$SYSTEM/has-qgis" ]; then
    command -v debootstrap >/dev/null || apt_install debootstrap
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p)
    [ -n "$mirror" ] || fail "apt knows no Debian mirror. Run this on Debian, after apt-get update."
    echo "Building Debian 13 with QGIS in $SYSTEM"
    [ -x "$SYSTEM/usr/bin/apt-get" ] && [ ! -d "$SYSTEM/debootstrap" ] ||
        logged debootstrap --variant=minbase trixie "$SYSTEM" "$mirror"
    logged inside env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
        -o Dpkg::Options::=--force-unsafe-io \
        qgis python3-qgis qgis-providers python3-pip python3-venv fonts-dejavu-core xvfb xauth poppler-utils
    touch "$SYSTEM/has-qgis"
fi

if ! cmp -s "$LOCK" "$SYSTEM/opt/libraries.lock"; then
    echo "Fetching the engine's libraries for its Python"
    # pip there uses this machine's certificates and package index.
    cp /etc/ssl/certs/ca-certificates.crt "$SYSTEM/etc/ssl/certs/"
    index=$(python3 -m pip config get global.index-url 2>/dev/null || true)
    pip=(env PIP_CERT=/etc/ssl/certs/ca-certificates.crt ${index:+"PIP_INDEX_URL=$index"} /opt/engine/bin/pip)
    logged inside python3 -m venv /opt/engine
    locked=(--require-hashes --no-deps -r plugin/installer/libraries.lock)
    logged inside "${pip[@]}" download --only-binary=:all: -d /opt/wheels "${locked[@]}"
    logged inside "${pip[@]}" install --no-compile --no-index --find-links /opt/wheels "${locked[@]}"
    logged inside "${pip[@]}" install build "setuptools>=77"
    logged inside "${pip[@]}" install --upgrade --target /opt/tools "pytest>=8.4"
    cp "$LOCK" "$SYSTEM/opt/"
fi

inside python3 -c 'from qgis.core import Qgis; print("QGIS", Qgis.version())'
inside env -u CLEARWAY_TEST_DATA CLEARWAY_PYTHON=/opt/engine/bin/python CLEARWAY_TEST_WHEELS=/opt/wheels \
    CLEARWAY_QGIS_PROCESS=/usr/bin/qgis_process PYTHONPYCACHEPREFIX=/var/cache/python NUMBA_CACHE_DIR=/var/cache/numba \
    PYTHONPATH=/opt/tools python3 -m pytest -q -ra --tb=short -p no:cacheprovider "$@"
