"""Lead times in minutes, from numbers in some unit, from times of day, or from dates."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray
from ...core.errors import InputError
from ...core.limits import LONGEST_LEAD_MIN
from ...core.progress import Progress
from ...files.features import column, numbers
from .settings import LeadSettings
from .time_units import MINUTES_IN, stated_unit, words_of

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
_CLOCK_WORDS = {"hour", "hr", "hhmm", "clock"}  # a field so named may hold the time of day

# With no stated unit, a time past the first is as likely to be in seconds, and one under the second in hours. Both
# are judgements.
_LONGEST_UNSTATED_MIN = _DAY_MIN
_SHORTEST_UNSTATED_MIN = 12
_EPOCH_S = (1e9, 4e9)  # the seconds since 1970, from the year 2001 to 2096
_EPOCH_UNITS = {"s": 1.0, "ms": 1e3}


def lead_minutes(frame: pd.DataFrame, source: Path, settings: LeadSettings, progress: Progress) -> FloatArray:
    """The minutes from the order until each feature's time in the lead field."""
    field = str(settings.lead_field)
    what = f"{source}: '{field}'"
    text = column(frame, field, source).astype("string").fillna("").str.strip()
    if not text.str.contains(_TIME_OR_DATE).any():
        times = numbers(frame, field, source)
        dates = _dates_since_1970(times)
        if dates is None:
            return _from_numbers(times, field, what, settings.lead_unit, progress)
        text = pd.Series(dates, text.index)
    if settings.lead_unit != "auto":
        raise InputError(f"{what} holds times such as '{text.iloc[0]}', which have no unit. Leave out --lead-unit.")
    lead_min = _from_clock(text, what, settings.order_time)
    if np.abs(lead_min).max() > LONGEST_LEAD_MIN:
        days = np.abs(lead_min).max() / _DAY_MIN
        raise InputError(f"{what} has a time {days:,.0f} days from the order. Check it, and the date in --order-time.")
    past = int((lead_min < 0).sum())
    if past:
        progress.warn(f"The hazard reaches {past} of its {len(lead_min)} areas before the order. Their lead time is 0.")
    return lead_min.clip(min=0)


def plausible_minutes(times: FloatArray, unit: str | None, what: str, progress: Progress) -> FloatArray:
    """Lead times in minutes, or an InputError if they make no sense or need a unit. Some may be NaN."""
    longest = float(np.nanmax(times, initial=0.0))
    if longest * MINUTES_IN[unit or "minutes"] > LONGEST_LEAD_MIN:
        raise InputError(
            f"{what} goes up to {longest:,.0f}. In {unit or 'minutes'} that is over 30 days, which is no lead time. "
            "Give the unit (--lead-unit), or correct the values. Leave out any place that the hazard never reaches."
        )
    if unit is None and longest > _LONGEST_UNSTATED_MIN:
        raise InputError(f"{what} goes up to {longest:,.0f}. Say whether that is seconds or minutes (--lead-unit).")
    if unit is None and 0 < longest <= _SHORTEST_UNSTATED_MIN:
        progress.warn(f"{what} goes up to only {longest:g}, and is read as minutes. For hours, give --lead-unit.")
    return times * MINUTES_IN[unit or "minutes"]


def _from_numbers(times: FloatArray, field: str, what: str, given_unit: str, progress: Progress) -> FloatArray:
    unit = stated_unit(field) if given_unit == "auto" else given_unit
    if unit is None:
        steps = np.diff(np.unique(times))
        rises_like_a_clock = (steps == 100).sum() >= _HHMM_STEPS and (steps != 100).any()
        if rises_like_a_clock or _CLOCK_WORDS & set(words_of(field)):
            raise InputError(
                f"{what} may hold clock times written HHMM. Work out the minutes from the order in a new field; or, "
                "if these are minutes or hours from the order, say so (--lead-unit minutes)."
            )
    lead_min = plausible_minutes(times, unit, what, progress)
    if given_unit == "auto" and unit != "minutes":
        progress.assume(
            f"'{field}' is taken to be {unit or 'minutes'} from the order: {times.min():g} to {times.max():g}."
        )
    return lead_min


def _dates_since_1970(times: FloatArray) -> pd.Index | None:
    """As text, if all the numbers are seconds or milliseconds since 1970, which is how ArcGIS writes dates."""
    for unit, per_second in _EPOCH_UNITS.items():
        if ((times > _EPOCH_S[0] * per_second) & (times < _EPOCH_S[1] * per_second)).all():
            return pd.to_datetime(times, unit=unit, utc=True).strftime("%Y-%m-%d %H:%M:%S+00:00")
    return None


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
