"""Whole studies: a table of scenarios in, and a plan for each with a comparison out."""
