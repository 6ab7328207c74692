"""How people, households and vehicles convert into one another."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Households:
    """The size of a household, and the vehicles that it leaves in."""

    people_per_household: float
    vehicles_per_household: float

    @property
    def vehicles_per_person(self) -> float:
        """The vehicles that leave for each person who does."""
        return self.vehicles_per_household / self.people_per_household
