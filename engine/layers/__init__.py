"""The plan file: its layers, how they are written and read again, and the answer in words."""
