"""Lead times in minutes, from numbers in some unit, from times of day, or from dates."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray
from ...core.errors import InputError
from ...core.progress import Progress
from ...files.features import column, numbers
from .settings import LeadSettings

MINUTES_IN = {"seconds": 1 / 60, "minutes": 1.0, "hours": 60.0}
_UNIT_WORDS = {"seconds": r"s|secs?|seconds?", "minutes": r"mins?|minutes?", "hours": r"h|hrs?|hours?"}
_DAY_OR_MONTH_FIRST = r"([0-9]{1,2})[./-]([0-9]{1,2})[./-][0-9]{2,4}\b.*"


def stated_unit(name: str) -> str | None:
    """The unit of time that a field's or a file's name gives, as in lead_h or 30min."""
    words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
    return next((unit for unit, form in _UNIT_WORDS.items() if any(re.fullmatch(form, word) for word in words)), None)


def lead_minutes(frame: pd.DataFrame, source: Path, settings: LeadSettings, progress: Progress) -> FloatArray:
    """The minutes from the order until each feature's time in the lead field."""
    field = str(settings.lead_field)
    values = column(frame, field, source)
    text = values.astype("string").fillna("").str.strip()
    if text.str.contains(r"[0-9]:[0-9]{2}|[0-9][./-][0-9]{1,2}[./-][0-9]").any():
        lead_min = _from_clock(text, f"{source}: '{field}'", settings.order_time)
        if (past := int((lead_min < 0).sum())) > 0:
            progress.warn(
                f"The hazard reaches {past} of its {len(lead_min)} areas before the order. Their lead time is 0."
            )
        return lead_min.clip(min=0)
    found = numbers(frame, field, source)
    unit = stated_unit(field) if settings.lead_unit == "auto" else settings.lead_unit
    if unit is None:
        steps = np.diff(np.unique(found))
        if (steps == 100).sum() >= 3 and (steps != 100).any():
            raise InputError(
                f"{source}: '{field}' rises in steps of 100, as clock times written HHMM do. Work out the minutes from "
                "the order in a new field; or, if these are minutes, say so (--lead-unit minutes)."
            )
        progress.assume(f"'{field}' is taken to be minutes from the order: {found.min():g} to {found.max():g}.")
    return found * MINUTES_IN[unit or "minutes"]


def _from_clock(text: pd.Series, what: str, order_time: str | None) -> FloatArray:
    times_of_day = text.str.fullmatch(r"[0-9]{1,2}:[0-9]{2}(:[0-9]{2})?").all()
    if order_time is None or not (times_of_day or "-" in order_time):
        example = "14:30" if times_of_day else "'2026-09-01 14:30'"
        raise InputError(
            f"{what} holds times such as '{text.iloc[0]}'. Give that of the order (--order-time {example})."
        )
    order = pd.Timestamp(order_time)
    if times_of_day:  # within the 18 hours after the order, or else just before it
        after = pd.to_timedelta(text.where(text.str.count(":") == 2, text + ":00")) - (order - order.normalize())
        return np.asarray((after.dt.total_seconds().to_numpy(np.float64) / 60 + 360) % 1440 - 360)
    first, second = text.str.extract(f"^{_DAY_OR_MONTH_FIRST}$").astype(float).to_numpy().T
    if (first > 12).any() == (second > 12).any() and (np.abs(first - second) > 0).any():
        doubtful = text.iloc[int(np.argmax(np.abs(first - second) > 0))]
        raise InputError(
            f"{what} is '{doubtful}', where day and month could be swapped. Write it year first: 2026-09-01."
        )
    when = [pd.to_datetime(cell, dayfirst=bool((first > 12).any()), errors="coerce") for cell in text]
    for row, moment in enumerate(when):
        if pd.isna(moment):
            raise InputError(f"{what} is '{text.iloc[row]}' in row {text.index[row] + 1}. Give a date and time.")
        if moment.tzinfo is not None and order.tzinfo is None:
            raise InputError(
                f"{what} has a time zone. Give the order's too, as in --order-time '2026-09-01 14:30-05:00'."
            )
    return np.array(
        [(moment - (order if moment.tzinfo else order.tz_localize(None))).total_seconds() / 60 for moment in when]
    )
