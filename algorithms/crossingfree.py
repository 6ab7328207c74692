"""The algorithm `clearway:crossingfree`."""

from .command import CommandAlgorithm


class CrossingFree(CommandAlgorithm):
    """Plans routes that never cross."""

    command_name = "crossingfree"
