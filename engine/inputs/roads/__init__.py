"""Roads from any source, as one table of directed links."""
