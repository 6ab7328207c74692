"""Which node acts next.

Time is swept in short windows. In each, the nodes that have something to do act in turn, upstream first, each at the
exact minutes of its own events. One that is woken after its turn gets another before the sweep goes on.
Under a plan, a node acts past the window's end for as long as nothing unknown can reach it.
"""

from __future__ import annotations

from numba import njit

from ..core.arrays import FloatArray, IntArray
from .records import at


@njit(cache=True, inline="always")
def wake(wake_min: FloatArray, again: IntArray, node: int, minute: float, turn: int, end_min: float) -> None:
    """Have a node act no later than a minute. `again` is a stack, with its height at index 0."""
    if node <= turn and minute <= end_min < wake_min[at(node)]:
        again[0] += 1
        again[again[0]] = node
    wake_min[at(node)] = min(wake_min[at(node)], minute)


@njit(cache=True, inline="always")
def next_node(wake_min: FloatArray, again: IntArray, turn: int, end_min: float) -> tuple[int, int]:
    """The node to act, and the one whose turn it is; the number of nodes when the sweep is over."""
    if again[0]:
        again[0] -= 1
        return again[again[0] + 1], turn
    turn += 1
    while turn < len(wake_min) and wake_min[at(turn)] > end_min:
        turn += 1
    return turn, turn
