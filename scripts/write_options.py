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


def page(commands: dict[str, Any], topics: dict[str, tuple[str, ...]], options: dict[str, Any]) -> str:
    """Each command with what it takes, then every option by topic."""
    lines = [INTRODUCTION, "", "## Commands", "", "| command | does | takes |", "|---|---|---|"]
    for command in commands.values():
        lines.append(row(f"`{command.name}`", f"**{command.title}.** {command.help}", taken_by(command, topics)))
    in_a_topic = {name for names in topics.values() for name in names}
    others = tuple(name for name in options if name not in in_a_topic)
    for topic, names in {**topics, "Other options": others}.items():
        lines += ["", f"## {topic}", "", "| option | takes | default | meaning |", "|---|---|---|---|"]
        for option in map(options.__getitem__, names):
            default = "" if option.default is None or option.default is False else f"`{option.default}`"
            lines.append(row(f"`{option.flag}`", takes(option), default, f"**{option.label}.** {option.help}"))
    return "\n".join(lines) + "\n"


def taken_by(command: Any, topics: dict[str, tuple[str, ...]]) -> str:
    """The topics of which a command takes every option, and then its other options."""
    whole = [topic for topic, names in topics.items() if set(names) <= set(command.option_names)]
    covered = {name for topic in whole for name in topics[topic]}
    parts = [f"[{topic.lower()}](#{topic.lower().replace(' ', '-')})" for topic in whole]
    for option in command.options:
        if option.name in command.required:
            parts.append(f"**`{option.flag}`**")
        elif option.name not in covered:
            parts.append(f"`{option.flag}`")
    return ", ".join(parts)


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
    PAGE.write_text(page(catalogue.COMMANDS, catalogue.TOPICS, catalogue.OPTIONS), encoding="utf-8", newline="\n")
