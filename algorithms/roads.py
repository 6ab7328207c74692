"""The algorithm `clearway:roads`."""

from .command import CommandAlgorithm


class Roads(CommandAlgorithm):
    """Downloads or reads the roads."""

    command_name = "roads"
    group_id = "prepare"
