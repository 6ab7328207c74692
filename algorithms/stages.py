"""The algorithm `clearway:stages`."""

from .command import CommandAlgorithm


class Stages(CommandAlgorithm):
    """Orders zones out in stages."""

    command_name = "stages"
