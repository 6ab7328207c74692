"""The field book: a QGIS print layout with an overview, and a page for each post and corridor."""
