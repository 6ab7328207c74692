"""Orders that people can carry out: a few officers, and zones that leave in waves."""
