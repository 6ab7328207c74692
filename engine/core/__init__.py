"""What every part shares: errors, limits, progress, and the declarations of options, commands and results.

QGIS imports this folder, so all but `arrays` needs only the standard library, and runs on Python 3.9.
"""
