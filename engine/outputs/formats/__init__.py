"""Writes layers as GeoPackage, shapefiles, KML and CSV."""
