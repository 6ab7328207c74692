"""Routes that merge and diverge but never cross (Zhang 2014)."""
