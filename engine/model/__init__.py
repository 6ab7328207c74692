"""`Scenario` and `Plan` as plain arrays, the check that a plan is feasible, and the lower bounds."""
