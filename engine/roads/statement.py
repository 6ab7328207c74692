"""What a planner should know about the roads that an answer rests on."""

from __future__ import annotations

from ..progress import Progress
from .table import MAIN_CLASSES, Roads


def state_assumptions(roads: Roads, progress: Progress) -> None:
    """Say that turns are unrestricted, and how much of the network has guessed lanes."""
    progress.assume("Turn restrictions are not obeyed: a route may make a turn that is normally banned.")
    links = roads.links
    if not links["guessed"].any():
        return
    text = f"The number of lanes is a guess on {_percent(links['guessed'].mean())} of road links"
    main = links["guessed"][links["highway"].isin(MAIN_CLASSES)]
    if 0 < len(main) < len(links):
        text += f", and on {_percent(main.mean())} of main road links"
    progress.assume(f"{text}. They have guessed = 1 in the roads layer, where you can correct them.")


def _percent(share: float) -> str:
    if 0 < share < 0.01:
        return "under 1%"
    return "over 99%" if 0.99 < share < 1 else f"{share:.0%}"
