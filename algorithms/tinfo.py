"""The algorithm `clearway:tinfo`."""

from .command import CommandAlgorithm


class TInfo(CommandAlgorithm):
    """Meters the tree's ramps."""

    command_name = "tinfo"
