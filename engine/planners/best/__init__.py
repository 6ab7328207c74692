"""The method `best`: a min-cost flow over time, booked with true driving times."""
