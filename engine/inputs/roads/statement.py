"""What a planner should know about the roads that an answer rests on."""

from __future__ import annotations

from ...core.progress import Progress
from .table import MAIN_CLASSES, Roads


def state_assumptions(roads: Roads, progress: Progress) -> None:
    """Say whether turns are restricted, and how much of the network has guessed lanes."""
    links = roads.links
    restricted_links = int((links["no_turn"] != "").sum())
    if restricted_links:
        progress.assume(
            f"Turn restrictions are obeyed, on {restricted_links:,} links. Any others are not in the road data."
        )
    else:
        progress.assume("No turn restrictions are used: a route may make a turn that is normally banned.")
    if not links["guessed"].any():
        return
    text = f"The number of lanes is a guess on {_percent(links['guessed'].mean())} of road links"
    guessed_on_main = links["guessed"][links["highway"].isin(MAIN_CLASSES)]
    if 0 < len(guessed_on_main) < len(links):
        text += f", and on {_percent(guessed_on_main.mean())} of main road links"
    progress.assume(f"{text}. They have guessed = 1 in the roads layer, where you can correct them.")


def _percent(share: float) -> str:
    if 0 < share < 0.01:
        return "under 1%"
    return "over 99%" if 0.99 < share < 1 else f"{share:.0%}"
