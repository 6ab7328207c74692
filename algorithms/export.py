"""The algorithm `clearway:export`."""

from .command import CommandAlgorithm


class ExportLayers(CommandAlgorithm):
    """Writes a result's layers in other formats."""

    command_name = "export"
    group_id = "share"
    made_by_default = ("shapefiles",)
