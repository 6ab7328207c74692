"""Traffic simulation by the kinematic wave model of Qiu, Chen, Wang and Jin (2007)."""

from .cases import simulate, unmanaged, unmanaged_meanwhile
from .traffic import Traffic

__all__ = ["Traffic", "simulate", "unmanaged", "unmanaged_meanwhile"]
