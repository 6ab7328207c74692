"""Turns OpenStreetMap's restriction relations into the links that may not follow each link."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import pandas as pd

from .ways import Restriction, Tags

# The most links that a restriction is followed along between its `from` and `to` ways. A higher limit catches longer
# restrictions, and searches more paths. The value is a judgement.
_MAX_VIA_LINKS = 6
# The tags that may hold the rule for cars, with the most specific first.
_RULE_KEYS = ("restriction:motorcar", "restriction:motor_vehicle", "restriction:vehicle", "restriction")
_CAR_MODES = {"motorcar", "motor_vehicle", "vehicle"}


class Member(NamedTuple):
    """One member of a relation."""

    kind: str  # "node", "way" or "relation", or the first letter of it
    osm_id: int
    role: str


class _Link(NamedTuple):
    link_id: int
    from_node: int
    to_node: int
    first_way: int
    last_way: int


def restriction(tags: Tags, members: Iterable[Member]) -> Restriction | None:
    """The rule for cars in a relation, if it has one that always holds."""
    rule = next((tags[key] for key in _RULE_KEYS if key in tags), "")
    is_restriction = tags.get("type") in ("restriction", "restriction:motorcar") and rule.startswith(("no_", "only_"))
    cars_exempt = any(mode.strip() in _CAR_MODES for mode in tags.get("except", "").split(";"))
    part_time = any(key in tags for key in ("day_on", "hour_on", "time")) or rule.endswith("_on_red")
    if not is_restriction or cars_exempt or part_time:
        return None
    ids = defaultdict(list)
    for member in members:
        ids[member.kind[0], member.role].append(member.osm_id)
    found = Restriction(
        only=rule.startswith("only_"),
        from_ways=ids["w", "from"],
        via_nodes=ids["n", "via"],
        via_ways=ids["w", "via"],
        to_ways=ids["w", "to"],
    )
    is_complete = found.from_ways and found.to_ways and (found.via_nodes or found.via_ways)
    return found if is_complete else None


def banned_turns(links: pd.DataFrame, restrictions: list[Restriction]) -> list[str]:
    """For each link: '7' bans going on to link 7, and '7>9' going by 7 to 9. Several are joined by commas."""
    if not restrictions:
        return [""] * len(links)
    leaving_node: dict[int, list[_Link]] = defaultdict(list)
    ending_on_way: dict[int, list[_Link]] = defaultdict(list)
    for link in _links_concerned(links, restrictions):
        leaving_node[link.from_node].append(link)
        ending_on_way[link.last_way].append(link)
    bans: dict[int, set[tuple[int, ...]]] = defaultdict(set)
    for rule in restrictions:
        for way in rule.from_ways:
            for first in ending_on_way[way]:
                for path in _approaches((first,), rule, leaving_node):
                    via_ids = [link.link_id for link in path[1:]]
                    for last in _banned_next(path[-1], rule, leaving_node[path[-1].to_node]):
                        bans[first.link_id].add((*via_ids, last.link_id))
    texts = {link_id: ",".join(">".join(map(str, ban)) for ban in sorted(found)) for link_id, found in bans.items()}
    return [texts.get(link_id, "") for link_id in links.link_id.tolist()]


def _links_concerned(links: pd.DataFrame, restrictions: list[Restriction]) -> list[_Link]:
    """The links that start or end on a `from` or `via` way, and those that can follow them."""
    ways = [way for rule in restrictions for way in (*rule.from_ways, *rule.via_ways)]
    on_those_ways = links.last_way.isin(ways) | links.first_way.isin(ways)
    following = links.from_node.isin(links.to_node[on_those_ways])
    rows: Any = links.loc[on_those_ways | following, list(_Link._fields)].to_numpy().tolist()
    return [_Link(*row) for row in rows]


def _approaches(
    path: tuple[_Link, ...], rule: Restriction, leaving_node: dict[int, list[_Link]]
) -> Iterator[tuple[_Link, ...]]:
    """The paths that start with `path`, keep to the rule's `via` ways, and end where it may restrict the next turn."""
    last = path[-1]
    via_links = len(path) - 1
    if last.to_node in rule.via_nodes or (via_links > 0 and last.last_way in rule.via_ways):
        yield path
    if via_links < _MAX_VIA_LINKS:
        for link in leaving_node[last.to_node]:
            if link.first_way in rule.via_ways and not _is_u_turn(last, link):
                yield from _approaches((*path, link), rule, leaving_node)


def _banned_next(approach: _Link, rule: Restriction, onward: list[_Link]) -> list[_Link]:
    """Those of the `onward` links that the rule bans after the approach."""
    to_links = [link for link in onward if link.first_way in rule.to_ways]
    if len(to_links) > 1 and approach.last_way in rule.to_ways:
        # The approach's own way is the `to` way, and runs through the junction. So the rule means "straight on only",
        # or "no U-turn".
        if rule.only:
            to_links = [link for link in to_links if not _is_u_turn(approach, link)]
        else:
            to_links = [link for link in to_links if _is_u_turn(approach, link)]
    if not rule.only:
        return to_links
    if not to_links:  # the only way on is not in the data, and to ban all the others would trap everyone
        return []
    return [link for link in onward if link not in to_links]


def _is_u_turn(approach: _Link, onward: _Link) -> bool:
    return onward.to_node == approach.from_node
