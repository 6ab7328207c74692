"""The algorithm `clearway:singleegress`."""

from .command import CommandAlgorithm


class SingleEgress(CommandAlgorithm):
    """Lists the neighbourhoods with one way out."""

    command_name = "singleegress"
    group_id = "study"
