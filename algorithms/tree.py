"""The algorithm `clearway:tree`."""

from .command import CommandAlgorithm


class Tree(CommandAlgorithm):
    """Builds the evacuation tree."""

    command_name = "tree"
