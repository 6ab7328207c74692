"""The algorithm `clearway:plan`."""

from .command import CommandAlgorithm


class Plan(CommandAlgorithm):
    """Everything in one step."""

    command_name = "plan"
    group_id = ""
