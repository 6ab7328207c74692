"""Turns OpenStreetMap's restriction relations into the links that may not follow each link."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import pandas as pd

from .ways import Restriction, Tags

_LONGEST_VIA = 6  # links


class _Link(NamedTuple):
    link_id: int
    from_node: int
    to_node: int
    first_way: int
    last_way: int


def restriction(tags: Tags, members: Iterable[tuple[str, int, str]]) -> Restriction | None:
    """The rule for cars in a relation whose members are (type, id, role), if it has one that always holds."""
    keys = ("restriction:motorcar", "restriction:motor_vehicle", "restriction:vehicle", "restriction")
    rule = next((tags[key] for key in keys if key in tags), "")
    exempt = {part.strip() for part in tags.get("except", "").split(";")} & {"motorcar", "motor_vehicle", "vehicle"}
    timed = any(key in tags for key in ("day_on", "hour_on", "time")) or rule.endswith("_on_red")
    if (
        exempt
        or timed
        or tags.get("type") not in ("restriction", "restriction:motorcar")
        or not rule.startswith(("no_", "only_"))
    ):
        return None
    ids = defaultdict(list)
    for kind, ref, role in members:
        ids[kind[0], role].append(ref)
    found = Restriction(rule.startswith("only_"), ids["w", "from"], ids["n", "via"], ids["w", "via"], ids["w", "to"])
    return found if found.from_ways and found.to_ways and (found.via_nodes or found.via_ways) else None


def banned_turns(links: pd.DataFrame, restrictions: list[Restriction]) -> list[str]:
    """For each link: '7' bans going on to link 7, and '7>9' going by 7 to 9. Several are joined by commas."""
    if not restrictions:
        return [""] * len(links)
    leaving: dict[int, list[_Link]] = defaultdict(list)
    ending: dict[int, list[_Link]] = defaultdict(list)
    named = [way for rule in restrictions for way in (*rule.from_ways, *rule.via_ways)]
    near = links.last_way.isin(named) | links.first_way.isin(named)
    row: Any
    for row in links.loc[near | links.from_node.isin(links.to_node[near]), list(_Link._fields)].to_numpy().tolist():
        leaving[row[1]].append(link := _Link(*row))
        ending[link.last_way].append(link)
    bans: dict[int, set[tuple[int, ...]]] = defaultdict(set)
    for rule in restrictions:
        for way in rule.from_ways:
            for first in ending[way]:
                for path in _approaches((first,), rule, leaving):
                    for last in _barred(path, rule, leaving[path[-1].to_node]):
                        bans[first.link_id].add((*(link.link_id for link in path[1:]), last.link_id))
    texts = {link_id: ",".join(">".join(map(str, ban)) for ban in sorted(found)) for link_id, found in bans.items()}
    return [texts.get(link_id, "") for link_id in links.link_id.tolist()]


def _approaches(
    path: tuple[_Link, ...], rule: Restriction, leaving: dict[int, list[_Link]]
) -> Iterator[tuple[_Link, ...]]:
    """The ways from a first link to where the rule bites."""
    if path[-1].to_node in rule.via_nodes or (len(path) > 1 and path[-1].last_way in rule.via_ways):
        yield path
    if len(path) <= _LONGEST_VIA:
        for link in leaving[path[-1].to_node]:
            if link.first_way in rule.via_ways and link.to_node != path[-1].from_node:
                yield from _approaches((*path, link), rule, leaving)


def _barred(path: tuple[_Link, ...], rule: Restriction, onward: list[_Link]) -> list[_Link]:
    named = [link for link in onward if link.first_way in rule.to_ways]
    if len(named) > 1 and path[-1].last_way in rule.to_ways:  # the way runs through the junction
        named = [link for link in named if (link.to_node == path[-1].from_node) != rule.only]
    # A rule whose only way on is not in the data bans nothing, or it would trap everyone.
    return [link for link in onward if link not in named] if rule.only and named else named
