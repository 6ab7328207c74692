"""What all downloads share: asking a server, and keeping its reply."""
