"""The method `crossing-free`: routes that merge and diverge but never cross (Zhang 2014)."""
