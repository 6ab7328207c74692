"""Chooses lanes to reverse."""
