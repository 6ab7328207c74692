"""The algorithm `clearway:clearance`."""

from .command import CommandAlgorithm


class Clearance(CommandAlgorithm):
    """Gives each place's clearance time and risk."""

    command_name = "clearance"
