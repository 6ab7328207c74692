"""Warns of options that have no effect with the others. `checks` refuses those whose loss could mislead."""

from __future__ import annotations

from ..core.catalogue import Command, Work
from ..core.options import OPTIONS, Options
from ..core.progress import Progress
from ..files.grids import is_grid


def warn_of_idle_options(command: Command, options: Options, progress: Progress) -> None:
    """They are not refused, since one batch or model may rightly give them to runs that differ in what they need."""
    for names, is_used, needs in _uses(command, options):
        for name in names.split():
            if not is_used and getattr(options, name) != OPTIONS[name].default:
                progress.warn(f"{OPTIONS[name].label} ({OPTIONS[name].flag}) has no effect without {needs}.")


def _uses(command: Command, options: Options) -> list[tuple[str, object, str]]:
    """Some options, whether they are used, and what they need."""
    reverses = options.contraflow != "none" or options.force_reverse
    has_steps = options.method in ("optimal", "ccrp") or options.contraflow == "exact"
    downloads = not options.roads and (options.place or not options.input)
    asks_overpass = downloads or options.from_buildings or command.work is Work.FACILITIES
    return [
        ("margin_km nominatim_url", downloads, "a download of the roads"),
        ("refresh", asks_overpass or options.census, "a download"),
        ("overpass_url", asks_overpass, "a download"),
        ("census_url", options.census, "a download of the census (--census)"),
        ("lift", options.carless or options.carless_field or options.census, "households with no car (--carless)"),
        ("wet_m", options.hazard and is_grid(options.hazard) and options.grid != "arrival", "a raster of depth"),
        ("spread_min", options.spread_kmh, "the speed of spread (--spread-kmh)"),
        ("shadow_km", options.shadow, "a shadow evacuation (--shadow)"),
        ("background_min", options.background or options.through_vph, "--background or --through-vph"),
        ("drivers", options.has_orders or not options.no_simulate, "a simulation"),
        ("step_min", has_steps, "--method optimal or ccrp, or --contraflow exact"),
        ("alpha", options.method in ("priority", "stages"), "--method priority, or stages"),
        ("routes_per_source turn_s", options.method == "crossing-free", "--method crossing-free"),
        ("compliance", options.has_orders, "orders, such as --zone-routes, --waves or --officers"),
        ("contraflow_share", options.contraflow == "greedy", "--contraflow greedy"),
        ("contraflow_lanes contraflow_setup_min contraflow_factor", reverses, "lanes to reverse (--contraflow)"),
        ("forbid_reverse inbound", reverses, "lanes to reverse (--contraflow)"),
    ]
