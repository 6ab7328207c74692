"""The Processing toolbox: the provider, and an algorithm for each of the engine's commands. Runs on Python 3.9."""
