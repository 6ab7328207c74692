"""What an agency does on the roads: contraflow, traffic control, and finding single egress."""
