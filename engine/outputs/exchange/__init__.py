"""Hands a plan to other traffic models: SUMO, and any that reads GMNS."""
