"""The algorithm `clearway:contraflow`."""

from types import MappingProxyType

from .command import CommandAlgorithm


class Contraflow(CommandAlgorithm):
    """Chooses lanes to reverse."""

    command_name = "contraflow"
    defaults = MappingProxyType({"contraflow": "best"})
