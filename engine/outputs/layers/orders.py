"""The orders in words and on the map: each officer's post, and each zone's wave and route."""

from __future__ import annotations

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core.arrays import IntArray
from ...core.words import compass, counted, duration, listed, time_of_day
from ...inputs.streets import Streets, leg_bearings
from ...measures.traffic_control.orders import FieldOrders
from ...model.plan import Plan
from ...simulation.orders import Post, Trial
from .plan import arc_layer
from .result import Layers, Summary
from .simulated import and_caught

_MAX_STREETS = 5  # in a route
_MAX_EXITS = 3  # of a zone


def add_field(layers: Layers, summary: Summary, field: FieldOrders, ideal: Plan, order_time: str | None) -> list[str]:
    """Fill in `posts`, `waves` and `field_min`, and say what they achieve. Times are on the clock of `order_time`."""
    trial = field.trial
    zones = field.zones
    words = _Words(Streets(layers["links"]), ideal, trial.last_safe_min)
    layers["posts"] = _post_layer(words, trial, order_time)
    origins = pd.DataFrame({"start_min": trial.orders.release_min, "clear_min": trial.traffic.origin_clear_min})
    groups = origins.assign(vehicles=ideal.scenario.origins.vehicles, caught=trial.traffic.origin_caught).groupby(
        zones.of_origin
    )
    table = groups.agg({"start_min": "min", "vehicles": "sum", "clear_min": "max", "caught": "sum"})
    table["caught"] = table.caught.where(np.full(len(table), ideal.scenario.has_leads))
    table.insert(0, "wave", table.start_min.rank(method="dense").astype(int))
    table.insert(1, "name", zones.name)
    table["order"] = [f"Leave at {time_of_day(order_time, minute)}." for minute in table.start_min]
    table["route"] = [words.routes(np.asarray(groups.indices[zone]), order_time) for zone in table.index]
    layers["waves"] = gpd.GeoDataFrame(table, geometry=zones.shape, crs=words.streets.links.crs).sort_values(
        "wave", kind="stable"
    )
    layers["origins"] = layers["origins"].assign(
        wave=table.wave.to_numpy()[zones.of_origin], field_min=origins.clear_min.to_numpy()
    )
    traffic = trial.traffic
    summary.update(field_min=traffic.clear_min, field_p90=traffic.p90_min, field_held=traffic.stuck)
    summary.update(field_late=traffic.late, fld_caught=traffic.caught)
    return list(_outcome(field, ideal, len(layers["posts"]), int(table.wave.max())))


def _outcome(field: FieldOrders, ideal: Plan, posts: int, waves: int) -> Iterator[str]:
    now = field.trial.traffic
    before = field.unordered.traffic
    if field.trial is field.unordered:
        yield "No posts or waves were found that do better than giving no orders, so none are recommended."
        return
    means = f"With {counted(posts, 'officer', 'officers')} and {counted(waves, 'wave', 'waves')}"
    if now.clear_min is None or before.clear_min is None:
        yield f"{means}, {now.stuck:,.0f} vehicles never reach safety, against {before.stuck:,.0f} with no orders."
        return
    yield (
        f"{means}, it takes {duration(now.clear_min)} (90% in {duration(now.p90_min or 0)}){and_caught(now)}: against "
        f"{duration(before.clear_min)} with no orders{and_caught(before)}, and {duration(ideal.clear_min)} if all "
        "kept to the ideal plan."
    )
    mean_min, was_min = (
        np.trapezoid(1 - t.zones.arrived.sum(axis=0) / t.vehicles, t.zones.minute) for t in (now, before)
    )
    if mean_min > 1.05 * was_min:
        yield (
            f"The last get out sooner because others wait: on average, people are safe {duration(mean_min - was_min)} "
            "later. Use these orders only if those who wait are in no danger meanwhile."
        )


def _post_layer(words: _Words, trial: Trial, order_time: str | None) -> gpd.GeoDataFrame:
    net = words.plan.scenario.network
    rows = []
    meeting = np.r_[net.head, np.arange(net.node_count)]
    for post in trial.orders.posts:
        here = np.flatnonzero(meeting == post.node)
        end_min = float(trial.last_min[post.favoured if post.overflow < 0 else here].max())
        roads = np.r_[here[:-1], np.flatnonzero(net.tail == post.node)]
        street = listed([name for name in words.names[roads] if name] or [""], 2)
        duty = (
            f"From {time_of_day(order_time, 0)} until {time_of_day(order_time, np.ceil(end_min))}: {words.duty(post)}"
        )
        rows.append((net.node_id[post.node], street, duty, 0.0, end_min, trial.vehicles[here].sum()))
    table = pd.DataFrame(rows, columns=["node", "street", "duty", "start_min", "end_min", "vehicles"])
    table = table.astype({"node": np.int64, "start_min": float, "end_min": float, "vehicles": float})
    table = table.sort_values("vehicles", ascending=False, ignore_index=True)
    return words.streets.points(
        words.streets.nodes(table.node.to_numpy()), post=table.index + 1, **table.drop(columns="node")
    )


class _Words:
    """Names a plan's arcs and routes."""

    def __init__(self, streets: Streets, plan: Plan, last_min: float) -> None:
        self.streets = streets
        self.plan = plan
        net = plan.scenario.network
        arcs = arc_layer(streets, net, np.arange(net.arc_count))
        self.names = arcs.name.to_numpy()
        self.last_min = last_min  # of the evacuation
        self.unharmed = np.bincount(plan.route, plan.departing - plan.departing_caught, len(plan.origin))
        self.leaves_deg, self.comes_deg = leg_bearings(arcs.geometry.to_numpy())

    def duty(self, post: Post) -> str:
        parts = []
        if post.favoured >= 0:
            held = listed(map(self._approach, post.held))
            parts.append(
                f"whenever {self._approach(post.favoured)} has traffic waiting, wave it through, and hold {held}"
            )
        if post.overflow >= 0:
            road = self.names[post.overflow] or "the unnamed road"
            way = compass(self.leaves_deg[post.overflow])
            parts.append(f"when the road that drivers want is full, send them {way} on {road}")
        return "; and ".join(parts) + "."

    def routes(self, origins: IntArray, order_time: str | None) -> str:
        """The main ways out that the ideal plan gives to some origins. Those who would be caught count for none."""
        plan = self.plan
        net = self.plan.scenario.network
        routes = np.flatnonzero(np.isin(plan.origin, origins))
        if not len(routes):
            return "No road leads to safety."
        routes = routes[self.unharmed[routes] > 0]
        if not len(routes):
            return "No route stays ahead of the hazard. These people need an earlier order, a refuge or rescue."
        table = pd.DataFrame({"exit": plan.exit[routes], "vehicles": self.unharmed[routes]}, routes)
        table["exit"] = self.streets.node_name[self.streets.nodes(net.node_id[table.exit])]
        ways = table.groupby("exit").vehicles.agg(["sum", "idxmax"]).nlargest(_MAX_EXITS, "sum")
        ways = ways[ways["sum"] >= 0.15 * ways["sum"].max()]
        shares = (ways["sum"] / table.vehicles.sum()).tolist()
        found = (
            f"{self._route(int(route))} ({share:.0%} of the zone).{self._deadline(int(route), order_time)}"
            for route, share in zip(ways["idxmax"], shares, strict=True)
        )
        return " Or: ".join(found)

    def _deadline(self, route: int, order_time: str | None) -> str:
        """Said of a route that the hazard reaches before the evacuation is over."""
        if (deadline_min := self.plan.route_deadline_min[route]) >= self.last_min:
            return ""
        return f" NOT safe if you leave after {time_of_day(order_time, np.floor(deadline_min))}."

    def _route(self, route: int) -> str:
        net = self.plan.scenario.network
        arcs = self.plan.path(route)
        if not len(arcs):
            return "Already at safety"
        runs = [
            run
            for run in np.split(arcs, np.flatnonzero(self.names[arcs][1:] != self.names[arcs][:-1]) + 1)
            if self.names[run[0]]
        ]
        km = np.array([net.length_km[run].sum() * (1 if net.main[run].any() else 0.3) for run in runs])
        kept = sorted(np.argsort(-km, kind="stable")[:_MAX_STREETS].tolist())
        node = self.streets.nodes(net.node_id)
        steps = (
            f"{self.names[run[0]]} {compass(self.streets.bearing(node[net.tail[run[0]]], node[net.head[run[-1]]]))}"
            for run in (runs[k] for k in kept)
        )
        end = net.node_id[self.plan.exit[route]]
        exit_name = self.streets.node_name[self.streets.nodes(end)] or f"node {end}"
        way = ", then ".join(dict.fromkeys(steps))
        return f"Take {way}, to safety at {exit_name}" if way else f"Drive to safety at {exit_name}"

    def _approach(self, approach: int) -> str:
        if approach >= len(self.names):
            return "the homes at this junction"
        return f"{self.names[approach] or 'the unnamed road'} from the {compass(self.comes_deg[approach])}"
