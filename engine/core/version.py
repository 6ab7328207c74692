"""The release. `metadata.txt` has the same number."""

__version__ = "0.2.0"
