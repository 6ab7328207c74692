"""What the methods share: booking departures into the residual capacity of the roads."""
