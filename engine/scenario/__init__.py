"""The problem that every planner solves, as plain arrays, and the plan that each returns."""
