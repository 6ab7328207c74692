"""Roads, hazard, population and conditions, and the `Area` that they make."""
