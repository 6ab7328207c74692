"""How each junction is controlled: as mapped, as guessed, or as the planner has corrected it."""
