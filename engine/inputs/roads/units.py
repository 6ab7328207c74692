"""Factors that convert the units of road data."""

KMH_PER_MPS = 3.6  # km/h in one metre a second
KMH_PER_MPH = 1.609344
