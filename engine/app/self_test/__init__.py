"""The `selftest` command."""
