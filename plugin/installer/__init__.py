"""Sets up the engine. It needs only the standard library, so that it also runs outside QGIS."""
