"""The source of resources/styles. With QGIS's Python, in scripts/: `QT_HASH_SEED=0 python3 -m styles`."""
