"""The planner's desk: the docked panel, drawing on the map, and showing the answer."""
