"""The planning methods. Each is a function from a `Scenario` to a `Plan`."""
