"""Refuses, before any work, options that are missing, or that would be ignored or do harm together."""

from __future__ import annotations

import re

import pandas as pd

from ..core.catalogue import COMMANDS
from ..core.errors import InputError
from ..core.options import OPTIONS, Kind, Options
from ..files.features import file_and_layer
from ..outputs.write import check_destinations


def check(command: str, options: Options) -> None:
    """Raise an InputError that names the first fault."""
    for name in COMMANDS[command].required:
        if getattr(options, name) is None:
            raise InputError(f"{OPTIONS[name].label} ({OPTIONS[name].flag}) is missing.")
    metered = options.method == "t-info"
    by_feedback = options.schedule == "feedback"
    for name, met, needs in (
        ("corridors", options.contraflow == "best", "--contraflow best"),
        ("contraflow_km", options.contraflow in ("best", "exact"), "--contraflow best or exact"),
        ("tree", metered, "--method t-info"),
        ("split_field", options.tree, "your own tree (--tree)"),
        ("first", metered or by_feedback, "--method t-info or --schedule feedback"),
        (
            "turn_vph",
            options.method == "crossing-free" and not by_feedback,
            "--method crossing-free, and its own timing",
        ),
        ("schedule", not metered, "a method other than t-info, whose metering is its schedule"),
        ("wave_zones", options.waves is not None, "the number of waves (--waves)"),
        ("elapsed_min", options.input, "the plan so far (--input)"),
        ("order_time", _is_time(options.order_time or ""), "a time such as 14:30, or 2026-09-01 14:30"),
        ("wind_kmh", options.spread_kmh, "the speed of spread (--spread-kmh)"),
    ):
        if getattr(options, name) != OPTIONS[name].default and not met:
            raise InputError(f"{OPTIONS[name].label} ({OPTIONS[name].flag}) needs {needs}.")
    check_destinations(options)
    layers = (getattr(options, name) for name, option in OPTIONS.items() if option.kind is Kind.LAYER)
    for source in filter(None, layers):
        if options.out and file_and_layer(source)[0].resolve() == options.out.resolve():
            raise InputError(f"The result would overwrite your input {options.out}. Give it another name.")


def _is_time(text: str) -> bool:
    form = r"([0-9]{4}-[0-9]{2}-[0-9]{2}[ T])?[0-9]{1,2}:[0-9]{2}(:[0-9]{2})?(Z|[-+][0-9]{2}:[0-9]{2})?"
    return bool(re.fullmatch(form, text)) and pd.notna(pd.to_datetime(text, errors="coerce"))
