"""Which of a layer's zones leave, and in what order, by their labels."""

from __future__ import annotations

import re
from pathlib import Path

import pandas as pd

from ...core.errors import InputError
from ...core.progress import Progress
from .settings import ZoneSettings

_NO_RISK_LABELS = {"0", "x", "none", "no", "n/a", "na"}
_ZONES_LISTED = 30  # in a message
_MAX_JOINED_LETTERS = 3  # BC may stand for zones B and C. A longer word is a name
_RANGE = re.compile(r"\b([a-z]|[0-9]+)\s*(?:-|\u2013|to)\s*([a-z]|[0-9]+)\b")


def _natural_order(label: str) -> str:
    """A sort key that ignores case, and puts zone 2 before zone 10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(12), label.casefold())


def zone_order(labels: pd.Series, source: Path, settings: ZoneSettings, progress: Progress) -> list[str]:
    """The labels of the zones that leave, most threatened first: those that the planner lists, or else all."""
    found = sorted(set(labels) - {""}, key=_natural_order)
    known = {name.casefold() for name in found}
    listing = ", ".join(found[:_ZONES_LISTED])
    if settings.levels:
        wanted = [name.strip() for name in settings.levels.split(",") if name.strip()]
        to_check = wanted if wanted else [settings.levels]  # a list of nothing but commas is checked as one label
        for name in to_check:
            if name.casefold() not in known:
                raise InputError(f"{source} has no zone '{name}'. Its zones are: {listing}.")
        _warn_of_combined(found, wanted, labels, source, progress)
        return wanted
    blank = int((labels == "").sum())
    if blank:
        raise InputError(
            f"{source}: {blank} polygons have no value in '{settings.level_field}'. Fill them in, or list the zones "
            "to evacuate (--levels)."
        )
    if settings.leads.lead_field:  # the lead times give the order, so that of the labels does not matter
        return found
    no_risk = _NO_RISK_LABELS & known
    if no_risk and len(found) > 1:
        raise InputError(
            f"{source} has a zone '{no_risk.pop().upper()}', which often means no risk. List the zones to evacuate, "
            f"most threatened first (--levels). They are: {listing}."
        )
    progress.warn(
        f"All zones leave, most threatened first: {listing}. If that order is wrong, or one of "
        "them means 'no risk', list the zones to evacuate (--levels)."
    )
    return found


def _warn_of_combined(found: list[str], wanted: list[str], labels: pd.Series, source: Path, progress: Progress) -> None:
    """Name what stays though it may belong to a zone that leaves: BC, B/C or B2 beside B, and polygons with no zone."""
    leaving = {name.casefold() for name in wanted}
    in_all = set.intersection(*map(_parts, found))
    common = {part for part in in_all if part.isalpha() and len(part) > _MAX_JOINED_LETTERS}  # such as "zone"
    wanted_parts = [_parts(name) - common for name in wanted]
    staying = [name for name in found if name.casefold() not in leaving | _NO_RISK_LABELS]
    combined = [name for name in staying if any(parts and parts <= _covered(name) for parts in wanted_parts)]
    if combined:
        progress.warn(
            f"Nobody leaves {', '.join(combined)} of {source.name}, which may be part of the zones that do. If so, "
            "add each to the zones to evacuate (--levels)."
        )
    blank = int((labels == "").sum())
    if blank:
        progress.warn(f"{blank} polygons of {source.name} have no zone, and nobody leaves them.")


def _parts(label: str) -> set[str]:
    return set(re.findall(r"[0-9]+|[^\W\d_]+", label.casefold()))


def _covered(label: str) -> set[str]:
    """The parts of a label, with the letters of a short code and whatever lies within a range such as A-C."""
    parts = _parts(label)
    codes = [code for code in re.findall(r"\b[A-Z]+\b", label) if len(code) <= _MAX_JOINED_LETTERS]
    parts |= set("".join(codes).casefold())
    for first, last in _RANGE.findall(label.casefold()):
        if first.isdigit() and last.isdigit():
            parts |= set(map(str, range(int(first), min(int(last), int(first) + _ZONES_LISTED))))
        elif first.isalpha() and last.isalpha():
            parts |= set(map(chr, range(ord(first), ord(last))))
    return parts
