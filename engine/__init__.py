"""All evacuation logic and the command line. Nothing here imports QGIS or Qt."""
