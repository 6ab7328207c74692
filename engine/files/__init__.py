"""Reads tables, features, rasters, archives and plan files, and writes files whole or not at all."""
