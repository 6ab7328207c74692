"""The planning methods. Each is a function from a scenario to a plan; `table.py` lists them."""
