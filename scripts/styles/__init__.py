"""The source of resources/styles. docs/contributing.md says how to write them."""
