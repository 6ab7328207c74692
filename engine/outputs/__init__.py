"""What a planner gets: layers, the answer in words, the report and exports."""
