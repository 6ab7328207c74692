"""Traffic simulation: a link transmission model of the kinematic waves of Qiu, Chen, Wang and Jin (2007).

Traffic moves in packets, event by event, so there is no time step. A run goes through these modules in order:

- `demand` cuts the departures into batches, and `layout` builds the `records` of links, nodes and packets.
- `kernel` is the node model, and moves packets between links. `link_transmission` says when a link can send and
  receive, and `agenda` which node acts next. `stop_line` and `capacity_drop` slow traffic at junctions and in queues.
  Drivers with no plan find their way by `guidance` and `choice`.
- `periods` records the roads during the run, and `outcome` turns the finished run into a `Traffic`.

`cases` runs a plan or the unmanaged case. `orders`, `queueing` and `split` put the simulation to other uses.
"""

from .cases import simulate, unmanaged, unmanaged_meanwhile
from .traffic import Traffic

__all__ = ["Traffic", "simulate", "unmanaged", "unmanaged_meanwhile"]
