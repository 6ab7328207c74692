"""The method `ccrp` (Shekhar and Kim 2006)."""
