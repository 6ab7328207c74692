"""Turns results into the layers and tables of a plan file."""
