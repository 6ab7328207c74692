"""From a population layer or head count to origins on the streets."""
