"""Which node acts next.

Time is swept in short windows. In each, the nodes that have something to do act in turn, upstream first, each at the
exact minutes of its own events. One that is woken after its turn gets another before the sweep goes on.
Under a plan, a node acts past the window's end for as long as nothing unknown can reach it.
"""

from __future__ import annotations

from numba import njit

from ..core.arrays import FloatArray, IntArray
from .records import unsigned


@njit(cache=True, inline="always")
def wake(wake_min: FloatArray, revisits: IntArray, node: int, minute: float, swept_to: int, end_min: float) -> None:
    """Have a node act no later than a minute.

    Args:
        wake_min: When each node acts next.
        revisits: The stack of nodes that get another turn, with its height at index 0.
        node: The node to wake.
        minute: When it has something to do.
        swept_to: The last node that has had its turn in this sweep.
        end_min: When the sweep's window ends.
    """
    # A node that the sweep has passed needs another turn if this is its first event within the window.
    if node <= swept_to and minute <= end_min < wake_min[unsigned(node)]:
        revisits[0] += 1
        revisits[revisits[0]] = node
    wake_min[unsigned(node)] = min(wake_min[unsigned(node)], minute)


@njit(cache=True, inline="always")
def next_node(wake_min: FloatArray, revisits: IntArray, swept_to: int, end_min: float) -> tuple[int, int]:
    """The node to act, and the new `swept_to`. Both are the number of nodes when the sweep is over."""
    height = revisits[0]
    if height != 0:
        revisits[0] = height - 1
        return revisits[height], swept_to
    swept_to += 1
    while swept_to < len(wake_min) and wake_min[unsigned(swept_to)] > end_min:
        swept_to += 1
    return swept_to, swept_to
