"""The turns that a GMNS network's movement.csv leaves out, as turn restrictions."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from ...core.accounts import Account
from ...core.progress import Progress
from ...files.sheets import Sheet
from .gmns_nodes import bars_cars, id_text, read_gmns_sheet


def banned_turns(path: Path, links: pd.DataFrame, all_links: Sheet, progress: Progress) -> list[str]:
    """Each link's `no_turn`. A link that no movement starts from may make any turn.

    Args:
        path: Of movement.csv.
        links: The directed links, each with the `file_id` and the `file_node` at its end as the files spell them.
        all_links: link.csv, with the links that are not for cars.
        progress: Takes the account.
    """
    sheet = read_gmns_sheet(path, ["ib_link_id", "ob_link_id"])
    for column in ("ib_link_id", "ob_link_id"):
        is_unknown = ~id_text(sheet, column).isin(id_text(all_links, "link_id"))
        sheet.refuse(is_unknown, column, "There is no such link in link.csv: add it, or correct the id.")
    movements = pd.DataFrame({name: id_text(sheet, name) for name in ("node_id", "ib_link_id", "ob_link_id")})
    movements["for_cars"] = ~bars_cars(sheet)

    ends = links[["link_id", "file_id", "file_node", "from_node", "to_node"]]
    turns = ends.merge(ends, left_on="to_node", right_on="from_node", suffixes=("", "_out"))
    listed = turns.merge(
        movements.reset_index(names="line"), left_on=["file_id", "file_id_out"], right_on=["ib_link_id", "ob_link_id"]
    )
    listed = listed[(listed.node_id == "") | (listed.node_id == listed.file_node)]
    between_roads = movements.ib_link_id.isin(links.file_id) & movements.ob_link_id.isin(links.file_id)
    is_broken = between_roads & ~movements.index.isin(listed.line)
    sheet.refuse(is_broken, "ob_link_id", "It does not start where ib_link_id ends, at node_id. Correct the row.")
    not_for_cars = int((~between_roads | ~movements.for_cars).sum())
    progress.account(Account("roads", path.name, "movements", len(movements), {"not for cars": not_for_cars}))

    allowed = pd.MultiIndex.from_frame(listed.loc[listed.for_cars, ["link_id", "link_id_out"]])
    is_allowed = pd.MultiIndex.from_frame(turns[["link_id", "link_id_out"]]).isin(allowed)
    banned = turns[turns.link_id.isin(listed.link_id) & ~is_allowed].sort_values("link_id_out")
    texts = banned.link_id_out.astype(str).groupby(banned.link_id).agg(",".join).to_dict()
    return [texts.get(link_id, "") for link_id in links.link_id.tolist()]
