"""The algorithm `clearway:facilities`."""

from .command import CommandAlgorithm


class Facilities(CommandAlgorithm):
    """Lists the facilities that are mapped."""

    command_name = "facilities"
    group_id = "prepare"
