"""The algorithm `clearway:demand`."""

from .command import CommandAlgorithm


class Demand(CommandAlgorithm):
    """Puts the population on the streets."""

    command_name = "demand"
    group_id = "prepare"
