"""The answer in a few plain sentences."""

from __future__ import annotations

from collections.abc import Iterator

from .result import Layers, Summary
from .words import counted, duration, listed, vehicles

_ROOM_TO_GAIN = 1.1  # a plan this far above its bound is worth another method


def answer(layers: Layers, summary: Summary) -> list[str]:
    """What the layers say, the most important first."""
    if summary["clear_min"] is None:
        return [*_area(layers, summary), *_left_out(summary)]
    return [*_times(layers, summary), *_left_out(summary), *_bottleneck(layers), *_measures(layers, summary)]


def _area(layers: Layers, summary: Summary) -> Iterator[str]:
    links = layers["links"]
    yield f"There are {len(links):,} one-way links of road; {links.guessed.mean():.0%} have a guessed lane count."
    if "exits" in layers:
        exits = layers["exits"]
        yield f"Check on the map that each exit ({len(exits)} in all) leads to safety: {listed(exits.name, 6)}."
    if summary["vehicles"] is not None:
        yield f"{summary['vehicles']:,.0f} vehicles start from {len(layers['origins']):,} places."
    if "tree" in layers:
        tree = layers["tree"]
        out_vph = tree.tcap_vph[~tree.link_id.isin(tree.parent_id)].sum()
        yield f"The evacuation tree has {len(tree):,} links, and can deliver {out_vph:,.0f} vehicles an hour to safety."


def _times(layers: Layers, summary: Summary) -> Iterator[str]:
    yield (
        f"With this plan, {summary['evacuated']:,.0f} vehicles reach safety in {duration(summary['clear_min'])}; "
        f"90% of them in {duration(summary['p90_min'])}."
    )
    yield f"No plan on these roads can take less than {duration(summary['bound_min'])}."
    if summary["method"] != "best" and summary["clear_min"] > _ROOM_TO_GAIN * summary["bound_min"] + 1:
        yield "The method 'best' will come closer to that."
    if summary["late"] is not None:
        late = layers["origins"].nlargest(20, "late").query("late > 0.01")
        if len(late):
            yield f"NOT out before the hazard arrives: {vehicles(summary['late'])}, most from {listed(late.name[:3])}."
        else:
            yield "Everyone who can leave is out before the hazard arrives."


def _left_out(summary: Summary) -> Iterator[str]:
    if summary["stranded"]:
        yield f"Stranded with no way out: {vehicles(summary['stranded'])}. The origins layer shows where."
    if summary["off_net"]:
        yield (
            f"{max(summary['off_net'], 1):,.0f} people in the hazard are beyond the road data and are NOT in these "
            "figures. If they share these roads, the real time is longer."
        )


def _bottleneck(layers: Layers) -> Iterator[str]:
    if len(cut := layers["bottlenecks"]):
        names = sorted(cut.groupby("name").cap_vph.sum().sort_values(ascending=False).index, key=lambda name: not name)
        guessed = cut.cap_vph[cut.guessed == 1].sum() / cut.cap_vph.sum()
        yield (
            f"The bottleneck is {listed(names)}: {cut.cap_vph.sum():,.0f} vehicles an hour in all"
            + (f", {guessed:.0%} of it from guessed lane counts, which you should check." if guessed else ".")
        )


def _measures(layers: Layers, summary: Summary) -> Iterator[str]:
    if "metering" in layers:
        yield (
            f"The plan meters {layers['metering'].node.nunique():,} junctions. If people could use any ramp of their "
            f"risk level, and driving took no time, this tree would clear in {duration(summary['ideal_min'])}."
        )
    if "contraflow" not in layers:
        return
    if len(layers["contraflow"]):
        yield (
            f"Reversing {summary['rev_km']:,.1f} km of road, in {counted(summary['corridors'], 'place', 'places')}, "
            f"changes the time from {duration(summary['base_min'])} to {duration(summary['clear_min'])}."
        )
    else:
        yield "This contraflow method does not help here, so no lane is reversed."
    yield f"The overload degree, vehicles over the most that can flow, is {duration(summary['overload'])}."
