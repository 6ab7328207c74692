"""Shortest paths, maximum flow and min-cost flow. Nothing here knows of evacuation."""
