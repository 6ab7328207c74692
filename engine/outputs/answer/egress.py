"""The neighbourhoods with one way out, in words."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from ...core.options import Options
from ...core.words import counted, duration


def egress_answer(table: pd.DataFrame, cut_off: float, options: Options) -> Iterator[str]:
    if not len(table):
        yield f"No neighbourhood of {options.least_households:g} households or more has only one way out."
    elif table.households.isna().all():
        yield f"{counted(len(table), 'neighbourhood has', 'neighbourhoods have')} only one way out."
    else:
        worst = table.iloc[0]
        yield (
            f"{counted(len(table), 'neighbourhood', 'neighbourhoods')} of {options.least_households:g} households or "
            f"more have only one way out: {table.households.sum():,.0f} households in all."
        )
        yield (
            f"The worst leaves by {worst['name']}: {worst.veh_lane:,.0f} vehicles for each lane, which take at least "
            f"{duration(worst.least_min)}."
        )
    if at_edge := int(table.at_edge.sum()):
        yield f"{at_edge:,} of them touch the edge of the road data, and may have another way beyond it."
    if cut_off >= 0.5:
        yield f"{cut_off:,.0f} more households have no way out at all in the road data."
