"""The algorithm `clearway:simulate`."""

from .command import CommandAlgorithm


class Simulate(CommandAlgorithm):
    """Simulates a plan as it stands."""

    command_name = "simulate"
