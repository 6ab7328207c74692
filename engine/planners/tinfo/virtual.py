"""A tree with fixed splits, sliced into a freeway for each exit (So 2010, appendix B)."""

from __future__ import annotations

import pandas as pd

from .tree import Tree


def virtual_freeways(tree: Tree) -> pd.DataFrame:
    """A row for each last link and each link above it, in the tree's own numbers.

    `share` is the part of the link's flow that is bound for that end (theorem B.1), `cap_vph` its slice of the link,
    and `dcap_vph` the narrowest slice from there to safety.
    """
    split = tree.splits(tree.t_cap_vph)
    cap_vph = tree.cap_vph
    rows = []
    last_links = [link for link, branches in enumerate(tree.children) if not branches]
    for end in last_links:
        link = end
        share = 1.0
        narrowest_vph = float("inf")
        while link >= 0:
            slice_vph = share * cap_vph[link]
            narrowest_vph = min(narrowest_vph, slice_vph)
            rows.append((end, link, share, slice_vph, narrowest_vph))
            share = share * split[link]
            link = tree.parent[link]
    return pd.DataFrame(rows, columns=["end", "link", "share", "cap_vph", "dcap_vph"])
