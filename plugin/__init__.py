"""The QGIS desktop side: the entry class, styling, and running and setting up the engine. Runs on Python 3.9."""
