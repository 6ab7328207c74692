"""The algorithm `clearway:buses`."""

from .command import CommandAlgorithm


class Buses(CommandAlgorithm):
    """Makes the timetable for those who need a ride."""

    command_name = "buses"
