"""The algorithm `clearway:riskcontours`."""

from .command import CommandAlgorithm


class RiskContours(CommandAlgorithm):
    """Finds the risk bands and the exits."""

    command_name = "riskcontours"
    group_id = "prepare"
