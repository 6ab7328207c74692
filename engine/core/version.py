"""The release. `metadata.txt` has the same number."""

__version__ = "0.4.0"
USER_AGENT = f"Clearway/{__version__} (evacuation planner for QGIS)"
