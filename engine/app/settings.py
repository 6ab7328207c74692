"""Hands each step its own few settings."""

from __future__ import annotations

from dataclasses import is_dataclass
from typing import TypeVar, get_type_hints

from ..core.options import Options

Settings = TypeVar("Settings")


def settings_of(kind: type[Settings], options: Options) -> Settings:
    """A step's settings. Each field takes the option of its name; one that is itself a group is filled likewise."""
    values = {}
    for name, annotation in get_type_hints(kind).items():
        is_group = isinstance(annotation, type) and is_dataclass(annotation)
        values[name] = settings_of(annotation, options) if is_group else getattr(options, name)
    return kind(**values)
