"""The answer in a few plain sentences."""

from __future__ import annotations

from collections.abc import Iterator

from ...core.words import counted, duration, has_no_way_out, listed, vehicles, why_stranded
from ..layers.result import Layers, Summary

_CLEARLY_MORE = 1.1  # times, plus a minute
_FEW_VEHICLES = 0.01
_NO_TIME_MIN = 0.5


def answer(layers: Layers, summary: Summary) -> list[str]:
    """What the layers say, the most important first."""
    if summary["clear_min"] is None:
        return [*_area(layers, summary), *left_out(layers, summary)]
    parts = (_times, left_out, _danger, _queues, _cause, _contraflow, _doubts)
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
    yield (
        f"No plan on these roads gets as many out in less than {duration(summary['bound_min'])}, or 90% of them in "
        f"less than {duration(summary['p90_lb'])}."
    )
    if summary["method"] != "best" and clearly_more(summary["clear_min"], summary["bound_min"]):
        yield "The method 'best' may come closer to that."


def left_out(layers: Layers, summary: Summary) -> Iterator[str]:
    """Everyone in the hazard whom the plan does not bring to safety."""
    if summary["stranded"]:
        places = _worst_places(layers, "stranded")
        yield f"STRANDED, {why_stranded(summary)}: {vehicles(summary['stranded'])}, most at {places}."
        if summary["no_way"] is not None and not has_no_way_out(summary):
            rest = "the rest find no way in this plan" if summary["method"] == "best" else "try 'best' for the rest"
            yield f"Of those, {summary['no_way']:,.0f} are proven to be stranded by any plan on these roads; {rest}."
        if (room := layers["exits"].room.sum(skipna=False)) < summary["vehicles"]:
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
    if summary["caught"] is None:
        return
    is_any_caught = summary["caught"] > _FEW_VEHICLES
    if is_any_caught:
        yield (
            f"CAUGHT, at home or on a road after the hazard gets there: {_who(layers, summary, 'caught')}. They need "
            "an earlier order, a refuge or rescue."
        )
        yield f"No plan on these roads has fewer than {summary['caught_lb']:,.0f} stranded or caught."
    if (count := layers["paths"].lastresort.sum()) > 0:
        yield (
            f"The last vehicles on {counted(count, 'route', 'routes')} drive through the hazard. That is a last "
            "resort, NOT advice: the map marks those roads."
        )
    if (summary["late"] or 0) > _FEW_VEHICLES:
        yield f"Not yet at an exit when the hazard reaches their own zone (late): {_who(layers, summary, 'late')}."
    if (order_min := summary["order_min"]) is None:
        return
    if order_min < 0 and (is_any_caught or summary["stranded"]):
        harm = "caught, or cut off by a closure" if "closures" in layers else "caught"
        yield f"With the order {duration(-order_min)} earlier, and a plan made for that, nobody need be {harm}."
    else:
        spare = duration(order_min) if order_min >= _NO_TIME_MIN else "no time"
        yield f"Everyone who leaves stays ahead of the hazard, with {spare} to spare."


def _who(layers: Layers, summary: Summary, figure: str) -> str:
    zones = layers["zones"].name[layers["zones"][figure] > 0]
    return f"{vehicles(summary[figure])} ({listed(zones)}), most from {_worst_places(layers, figure)}"


def _worst_places(layers: Layers, figure: str) -> str:
    counts = layers["origins"].groupby("name")[figure].sum().nlargest(3)
    return listed(counts.index[counts > 0])


def _queues(layers: Layers, summary: Summary) -> Iterator[str]:
    if summary["queued"]:
        yield (
            "To save more people, this plan sends some off early, to queue on the road for up to "
            f"{duration(layers['departures'].delay_min.max())}. Its times come from the simulation."
        )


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
        is_sooner = clearly_more(summary["base_p90"] or 0, summary["p90_min"])
        if is_sooner:
            yield f"Without it, 90% are safe only after {duration(summary['base_p90'])}."
        is_anyone_lost = summary["caught"] or summary["stranded"]
        if summary["clear_min"] >= summary["base_min"] and not is_sooner and not is_anyone_lost:
            yield "That contraflow does not help."
        if len(corridors) > 1 and (top := corridors.iloc[0]).saved_min > 0:
            saved = duration(top.saved_min)
            yield f"The first to set up is {top['name']}, which alone saves about {saved} of what the roads need."
    else:
        yield "Contraflow, chosen this way and within these limits, does not help here, so no lane is reversed."
    yield f"No contraflow plan, however large, takes less than {duration(summary['cf_bound'])}."
    if clearly_more(summary["cf_limit"], summary["cf_bound"]):
        yield (
            "The lanes that are kept for responders, or by your own limits, raise that to "
            f"{duration(summary['cf_limit'])}."
        )
    yield f"The overload degree, the time needed if every way out were always full, is {duration(summary['overload'])}."
