"""Splits a flow into paths."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..arrays import FloatArray, IntArray


def paths_of(
    tail: IntArray, head: IntArray, flow: FloatArray, starts: IntArray, vehicles: FloatArray
) -> Iterator[tuple[int, IntArray, float]]:
    """Yield (start's position, arcs, vehicles) for a flow with no cycles. A path ends where no flow goes on.

    Each path follows the largest remaining flow, which keeps paths few. Rounding dust is left out.
    """
    dust = 1e-7 * vehicles.sum()
    used = np.flatnonzero(flow > 0)
    left = dict(zip(used.tolist(), flow[used].tolist(), strict=True))
    heads = dict(zip(left, head[used].tolist(), strict=True))
    leaving: dict[int, list[int]] = {}
    for arc, node in zip(left, tail[used].tolist(), strict=True):
        leaving.setdefault(node, []).append(arc)
    for position in np.flatnonzero(vehicles > 0).tolist():
        to_send = float(vehicles[position])
        while to_send > dust:
            path, node, sent = [], int(starts[position]), to_send
            while arcs := leaving.get(node):
                arc = arcs[0] if len(arcs) == 1 else max(arcs, key=left.__getitem__)
                path.append(arc)
                node = heads[arc]
                if left[arc] < sent:
                    sent = left[arc]
            if sent <= 0:
                break
            for arc in path:
                left[arc] -= sent
            to_send -= sent
            if sent > dust:
                yield position, np.array(path, np.int64), sent
