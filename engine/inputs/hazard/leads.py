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
_TIME_OR_DATE = r"[0-9]:[0-9]{2}|[0-9][./-][0-9]{1,2}[./-][0-9]"
_TIME_OF_DAY = r"[0-9]{1,2}:[0-9]{2}(:[0-9]{2})?"
_DAY_OR_MONTH_FIRST = r"([0-9]{1,2})[./-]([0-9]{1,2})[./-][0-9]{2,4}\b.*"
_MONTHS = 12
_DAY_MIN = 1440

# A time with no date is taken to lie from 6 hours before the order to 18 hours after it. A judgement: a longer look
# back allows for an older forecast, but takes more of tomorrow's times for today's.
_LOOK_BACK_MIN = 360

# Numbers that rise by 100 this often, but not always, look like clock times written HHMM. A judgement: a lower count
# catches more of those, but also refuses more fields that do hold minutes.
_HHMM_STEPS = 3


def stated_unit(name: str) -> str | None:
    """The unit of time that a field's or a file's name gives, as in lead_h or 30min."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)  # leadMin is two words
    words = re.findall(r"[a-z]+", spaced.lower())
    for unit, pattern in _UNIT_WORDS.items():
        if any(re.fullmatch(pattern, word) for word in words):
            return unit
    return None


def lead_minutes(frame: pd.DataFrame, source: Path, settings: LeadSettings, progress: Progress) -> FloatArray:
    """The minutes from the order until each feature's time in the lead field."""
    field = str(settings.lead_field)
    values = column(frame, field, source)
    text = values.astype("string").fillna("").str.strip()
    if text.str.contains(_TIME_OR_DATE).any():
        lead_min = _from_clock(text, f"{source}: '{field}'", settings.order_time)
        past = int((lead_min < 0).sum())
        if past:
            progress.warn(
                f"The hazard reaches {past} of its {len(lead_min)} areas before the order. Their lead time is 0."
            )
        return lead_min.clip(min=0)
    times = numbers(frame, field, source)
    unit = stated_unit(field) if settings.lead_unit == "auto" else settings.lead_unit
    if unit is None:
        steps = np.diff(np.unique(times))
        if (steps == 100).sum() >= _HHMM_STEPS and (steps != 100).any():
            raise InputError(
                f"{source}: '{field}' rises in steps of 100, as clock times written HHMM do. Work out the minutes from "
                "the order in a new field; or, if these are minutes, say so (--lead-unit minutes)."
            )
        progress.assume(f"'{field}' is taken to be minutes from the order: {times.min():g} to {times.max():g}.")
    return times * MINUTES_IN[unit or "minutes"]


def _from_clock(text: pd.Series, what: str, order_time: str | None) -> FloatArray:
    """The minutes from the order until each time of day, or date and time. `what` names the field in errors."""
    times_of_day = text.str.fullmatch(_TIME_OF_DAY).all()
    order_has_date = order_time is not None and "-" in order_time
    if order_time is None or not (times_of_day or order_has_date):
        example = "14:30" if times_of_day else "'2026-09-01 14:30'"
        raise InputError(
            f"{what} holds times such as '{text.iloc[0]}'. Give that of the order (--order-time {example})."
        )
    order = pd.Timestamp(order_time)
    if times_of_day:
        return _from_times_of_day(text, order)
    return _from_dates(text, what, order)


def _from_times_of_day(text: pd.Series, order: pd.Timestamp) -> FloatArray:
    with_seconds = text.where(text.str.count(":") == 2, text + ":00")
    order_since_midnight = order - order.normalize()
    after = pd.to_timedelta(with_seconds) - order_since_midnight
    after_min = after.dt.total_seconds().to_numpy(np.float64) / 60
    return np.asarray((after_min + _LOOK_BACK_MIN) % _DAY_MIN - _LOOK_BACK_MIN)


def _from_dates(text: pd.Series, what: str, order: pd.Timestamp) -> FloatArray:
    # Where the year comes last, a number over 12 shows which of the other two is the day. Both are NaN otherwise.
    first, second = text.str.extract(f"^{_DAY_OR_MONTH_FIRST}$").astype(float).to_numpy().T
    day_first = bool((first > _MONTHS).any())
    month_first = bool((second > _MONTHS).any())
    swap_matters = np.abs(first - second) > 0
    if day_first == month_first and swap_matters.any():
        doubtful = text.iloc[int(np.argmax(swap_matters))]
        raise InputError(
            f"{what} is '{doubtful}', where day and month could be swapped. Write it year first: 2026-09-01."
        )
    moments = [pd.to_datetime(cell, dayfirst=day_first, errors="coerce") for cell in text]
    for row, moment in enumerate(moments):
        if pd.isna(moment):
            raise InputError(f"{what} is '{text.iloc[row]}' in row {text.index[row] + 1}. Give a date and time.")
        if moment.tzinfo is not None and order.tzinfo is None:
            raise InputError(
                f"{what} has a time zone. Give the order's too, as in --order-time '2026-09-01 14:30-05:00'."
            )
    lead_min = []
    for moment in moments:
        start = order if moment.tzinfo else order.tz_localize(None)  # a time with no zone is in that of the order
        lead_min.append((moment - start).total_seconds() / 60)
    return np.array(lead_min)
