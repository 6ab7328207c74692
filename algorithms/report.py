"""The algorithm `clearway:report`."""

from .command import CommandAlgorithm


class Report(CommandAlgorithm):
    """Writes a result as a web page."""

    command_name = "report"
    group_id = "share"
