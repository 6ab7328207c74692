"""The exact optimum in whole time steps, for small networks."""
