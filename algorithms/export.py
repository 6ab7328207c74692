"""The algorithm `clearway:export`."""

from .command import CommandAlgorithm


class ExportShapefiles(CommandAlgorithm):
    """Writes a result's layers as shapefiles."""

    command_name = "export"
    group_id = "share"
