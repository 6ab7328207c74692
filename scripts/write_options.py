#!/usr/bin/env python3
"""Writes docs/options.md from the engine's declarations. Run it after changing an option or a command."""

from __future__ import annotations

import importlib
import math
import runpy
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "options.md"
INTRODUCTION = """# Commands and options

Each command is also the Processing algorithm `clearway:NAME`. A parameter there is the option in capitals, with `_` for
`-`, and `OUTPUT` for `--out`. Options in **bold** are needed. `scripts/write_options.py` writes this page."""


def page(commands: dict[str, Any], options: dict[str, Any]) -> str:
    """Each command with the names of its options, then every option."""
    lines = [INTRODUCTION, "", "## Commands", "", "| command | does | options |", "|---|---|---|"]
    for command in commands.values():
        flags = (
            f"**`{item.flag}`**" if item.name in command.required else f"`{item.flag}`" for item in command.options
        )
        lines.append(row(f"`{command.name}`", f"**{command.title}.** {command.help}", " ".join(flags)))
    lines += ["", "## Options", "", "| option | takes | default | meaning |", "|---|---|---|---|"]
    for option in options.values():
        default = "" if option.default is None or option.default is False else f"`{option.default}`"
        lines.append(row(f"`{option.flag}`", takes(option), default, f"**{option.label}.** {option.help}"))
    return "\n".join(lines) + "\n"


def takes(option: Any) -> str:
    """The values that an option allows."""
    kind = str(option.kind.value)
    if option.choices:
        return ", ".join(f"`{choice}`" for choice in option.choices)
    if option.shapes:
        return " or ".join(option.shapes) + " layer"
    if option.parent:
        return f"field of `--{option.parent.replace('_', '-')}`"
    if kind in ("number", "integer"):
        return f"{kind}, {option.minimum:g} " + (f"to {option.maximum:g}" if option.maximum < math.inf else "or more")
    return kind


def row(*cells: str) -> str:
    """A line of a table."""
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


if __name__ == "__main__":
    runpy.run_path(str(ROOT / "engine" / "launch.py"))["register_package"]()
    catalogue = importlib.import_module("clearway.engine.core.catalogue")
    PAGE.write_text(page(catalogue.COMMANDS, catalogue.OPTIONS), encoding="utf-8", newline="\n")
