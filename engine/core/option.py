"""What an option is, and how a value for it is checked."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import Any

from .errors import InputError


class Kind(Enum):
    """What an option holds."""

    LAYER = "layer"  # a file of features; `FILE|layername=NAME` picks one of several layers
    FILE = "file"
    OUT_FILE = "output file"
    OUT_FOLDER = "output folder"
    FIELD = "field"
    TEXT = "text"
    CHOICE = "choice"
    NUMBER = "number"
    INTEGER = "integer"
    FLAG = "flag"


@dataclass(frozen=True)
class Option:
    """One option's declaration. Stored QGIS models hold a choice's position, so only append to `choices`."""

    name: str
    kind: Kind
    label: str
    help: str
    default: Any = None
    choices: tuple[str, ...] = ()
    shapes: tuple[str, ...] = ()  # of a layer: "point", "line", "polygon"
    parent: str = ""  # of a field: the layer option that it belongs to
    minimum: float = 0
    maximum: float = math.inf
    advanced: bool = False

    @property
    def flag(self) -> str:
        """The name on the command line."""
        return "--" + self.name.replace("_", "-")

    @property
    def parameter(self) -> str:
        """The name in the Processing toolbox."""
        return "OUTPUT" if self.name == "out" else self.name.upper()

    def checked(self, value: Any) -> Any:
        """The value in this option's type, or an InputError that says what is allowed."""
        if self.kind in (Kind.LAYER, Kind.FILE, Kind.OUT_FILE, Kind.OUT_FOLDER):
            return Path(value)
        if self.kind is Kind.FLAG:
            return bool(value)
        if self.kind in (Kind.NUMBER, Kind.INTEGER):
            return self._number(value)
        if self.kind is Kind.CHOICE and value not in self.choices:
            raise InputError(f"{self.label} ({self.flag}) is '{value}'. Choose one of: {', '.join(self.choices)}.")
        return str(value)

    def _number(self, value: Any) -> float:
        try:
            number = float(value)
        except (TypeError, ValueError):
            number = math.nan
        must_be_whole = self.kind is Kind.INTEGER
        is_in_range = math.isfinite(number) and self.minimum <= number <= self.maximum
        if is_in_range and not must_be_whole:
            return number
        if is_in_range and number.is_integer():
            return int(number)
        wanted = "whole number" if must_be_whole else "number"
        span = (
            f"from {self.minimum:g} to {self.maximum:g}" if self.maximum < math.inf else f"of {self.minimum:g} or more"
        )
        raise InputError(f"{self.label} ({self.flag}) is '{value}'. Give a {wanted} {span}.")
