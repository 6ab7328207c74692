"""The layers of an area before any planning."""

from __future__ import annotations

import numpy as np

from ...core.arrays import FloatArray
from ...inputs.area import Area
from ...inputs.hazard.zones import contours_of
from ...model.bans import unfolded
from ...model.build import scenario_of
from ..findings import Layers
from .junctions import junction_layer
from .transit import pickup_layer

_PLAN_FIELDS = ("late", "caught", "clear_min", "risk_min", "spare_min", "clear_frac")  # which the origins' style needs


def area_layers(area: Area, stranded: FloatArray | None = None) -> Layers:
    """As much as the area has. Those with no road out are `stranded`, unless a plan says who is."""
    layers: Layers = {"links": area.links}
    if area.risk is not None:
        layers["risk"] = area.risk
        layers["contours"] = contours_of(area.risk)
    if area.exits is not None:
        layers["exits"] = area.exits.assign(reversed=0, vehicles=np.nan)
    if area.outlets is not None:
        layers["outlets"] = area.outlets.assign(vehicles=np.nan)
    if area.junctions is not None:
        layers["junctions"] = junction_layer(area.junctions, None)
    if area.origins is not None:
        if stranded is None:
            scenario = unfolded(scenario_of(area.links, area.exits, area.origins, outlets=area.outlets))
            stranded = area.origins.vehicles - scenario.can_leave
        layers["origins"] = area.origins.assign(stranded=stranded, **dict.fromkeys(_PLAN_FIELDS, np.nan))
    if area.catchments is not None:
        layers["catchments"] = area.catchments
    if area.off_net is not None:
        layers["off_net"] = area.off_net
    if area.riders is not None:
        layers["pickups"] = pickup_layer(area.riders)
    return layers
