"""The answer in a few plain sentences."""

from __future__ import annotations

from collections.abc import Iterator

from .result import Layers, Summary
from .words import counted, duration, listed, vehicles, why_stranded

_CLEARLY_MORE = 1.1  # times, plus a minute
_DANGERS = {
    "caught": "CAUGHT, at home or on a road after the hazard gets there",
    "late": "LATE, not safe before the hazard reaches their own zone",
}


def answer(layers: Layers, summary: Summary) -> list[str]:
    """What the layers say, the most important first."""
    if summary["clear_min"] is None:
        return [*_area(layers, summary), *left_out(layers, summary)]
    parts = (_times, left_out, _danger, _cause, _contraflow, _doubts)
    return [sentence for part in parts for sentence in part(layers, summary)]


def clearly_more(minutes: float, other_min: float) -> bool:
    """Whether a difference in time is worth a planner's attention."""
    return minutes > _CLEARLY_MORE * other_min + 1


def _area(layers: Layers, summary: Summary) -> Iterator[str]:
    links = layers["links"]
    yield f"There are {len(links):,} one-way links of road; {links.guessed.mean():.0%} have a guessed lane count."
    if "exits" in layers:
        exits = layers["exits"]
        yield f"Check on the map that each exit ({len(exits)} in all) leads to safety: {listed(exits.name, 6)}."
    if summary["vehicles"] is not None:
        yield f"{summary['vehicles']:,.0f} vehicles start from {counted(len(layers['origins']), 'place', 'places')}."
    if "tree" in layers:
        tree = layers["tree"]
        out_vph = tree.tcap_vph[~tree.link_id.isin(tree.parent_id)].sum()
        yield f"The evacuation tree has {len(tree):,} links, and can deliver {out_vph:,.0f} vehicles an hour to safety."


def _times(layers: Layers, summary: Summary) -> Iterator[str]:
    yield (
        f"With this plan, {summary['evacuated']:,.0f} of {summary['vehicles']:,.0f} vehicles reach safety in "
        f"{duration(summary['clear_min'])}; 90% of them in {duration(summary['p90_min'])}."
    )
    yield f"No plan on these roads gets as many out in less than {duration(summary['bound_min'])}."
    if summary["method"] != "best" and clearly_more(summary["clear_min"], summary["bound_min"]):
        yield "The method 'best' may come closer to that."


def left_out(layers: Layers, summary: Summary) -> Iterator[str]:
    """Everyone in the hazard whom the plan does not bring to safety."""
    if summary["stranded"]:
        origins, exits = layers["origins"], layers["exits"]
        places = origins.groupby("name").stranded.sum().nlargest(3).loc[lambda counts: counts > 0].index
        yield f"STRANDED, {why_stranded(summary)}: {vehicles(summary['stranded'])}, most at {listed(places)}."
        if summary["no_way"] is not None and summary["stranded"] > summary["no_way"] + 0.5:
            rest = "the rest find no way in this plan" if summary["method"] == "best" else "try 'best' for the rest"
            yield f"Of those, {summary['no_way']:,.0f} are proven to be stranded by any plan on these roads; {rest}."
        if (room := exits.room.sum(skipna=False)) < summary["vehicles"]:
            yield f"The shelters are too small: they have room for {room:,.0f} vehicles' worth of people."
    if summary["off_net"]:
        yield (
            f"{max(summary['off_net'], 1):,.0f} people in the hazard are beyond the road data and are NOT in these "
            "figures. If they share these roads, the real time is longer."
        )
    if summary["estimated"]:
        yield "The population is an ESTIMATE from mapped buildings, so every time here is one too."
    if summary["staying"]:
        yield f"The people of {vehicles(summary['staying'])} more do not follow the order, and stay."


def _danger(layers: Layers, summary: Summary) -> Iterator[str]:
    if summary["order_min"] is None:
        return
    endangered = [figure for figure in _DANGERS if (summary[figure] or 0) > 0.01]
    for figure in endangered:
        zones = layers["zones"].name[layers["zones"][figure] > 0]
        places = layers["origins"].groupby("name")[figure].sum().nlargest(3).loc[lambda counts: counts > 0].index
        yield f"{_DANGERS[figure]}: {vehicles(summary[figure])} ({listed(zones)}), most from {listed(places)}."
    if endangered:
        yield f"An order {duration(-summary['order_min'])} earlier would get them out in time with this same plan."
    else:
        yield f"Everyone who leaves is safe in time, with {duration(max(summary['order_min'], 0))} to spare."


def _cause(layers: Layers, summary: Summary) -> Iterator[str]:
    if summary["ready_min"] > summary["roads_min"]:
        yield (
            f"People's readiness sets the time: the last are ready only after {duration(summary['ready_min'])}, "
            f"while the roads need at least {duration(summary['roads_min'])}."
        )
    elif summary["ready_min"]:
        yield f"The roads set the time: everyone is ready after {duration(summary['ready_min'])}."
    if len(cut := layers["bottlenecks"]):
        names = sorted(cut.groupby("name").cap_vph.sum().sort_values(ascending=False).index, key=lambda name: not name)
        guessed = cut.cap_vph[cut.guessed == 1].sum() / cut.cap_vph.sum()
        check = f", {guessed:.0%} of it from guessed lane counts, which you should check" if guessed else ""
        yield f"The tightest roads are {listed(names)}: {cut.cap_vph.sum():,.0f} vehicles an hour in all{check}."


def _doubts(layers: Layers, summary: Summary) -> Iterator[str]:
    if len(checks := layers["checks"]):
        counts = ", ".join(f"{kind} ({count})" for kind, count in checks.kind.value_counts(sort=False).items())
        yield f"Before you rely on this, go through the layer 'Data to check': {counts}."


def _contraflow(layers: Layers, summary: Summary) -> Iterator[str]:
    if "contraflow" not in layers:
        return
    if len(corridors := layers["corridors"]):
        yield (
            f"Reversing {summary['rev_km']:,.1f} km of road, in {counted(len(corridors), 'corridor', 'corridors')}, "
            f"changes the time from {duration(summary['base_min'])} to {duration(summary['clear_min'])}."
        )
        if summary["clear_min"] >= summary["base_min"] and not summary["late"]:
            yield "That contraflow does not help."
        if len(corridors) > 1 and (top := corridors.iloc[0]).saved_min > 0:
            yield f"The first to set up is {top['name']}, which alone saves about {duration(top.saved_min)}."
    else:
        yield "Contraflow, chosen this way and within these limits, does not help here, so no lane is reversed."
    yield f"No contraflow plan, however large, takes less than {duration(summary['cf_bound'])}."
    if clearly_more(summary["cf_limit"], summary["cf_bound"]):
        yield (
            "The lanes that are kept for responders, or by your own limits, raise that to "
            f"{duration(summary['cf_limit'])}."
        )
    yield f"The overload degree, the time needed if every way out were always full, is {duration(summary['overload'])}."
