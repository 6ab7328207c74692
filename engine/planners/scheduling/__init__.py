"""Routes and departure times from a min-cost flow on a time-expanded network."""
