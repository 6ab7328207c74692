"""What changes with time during an evacuation: when people are ready, and what the roads can carry."""
