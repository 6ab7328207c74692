"""The account of an input: how much was read, how much is used, and why the rest is not."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Account:
    """One count of one input. What is not left out is used."""

    role: str  # such as "roads" or "population"
    source: str
    unit: str  # such as "rows" or "people"
    read: float
    left_out: Mapping[str, float] = field(default_factory=dict)  # by the reason

    def row(self) -> dict[str, str | float]:
        """As the table `accounts` holds it."""
        left_out = float(sum(self.left_out.values()))
        why = "; ".join(f"{count:,.0f} {reason}" for reason, count in self.left_out.items() if count >= 0.5)
        figures = {"read": float(self.read), "used": self.read - left_out, "left_out": left_out}
        return {"input": self.role, "source": self.source, "unit": self.unit, **figures, "why": why}

    def text(self) -> str:
        """As a sentence."""
        row = self.row()
        text = f"Account of {self.source} ({self.role}): {row['read']:,.0f} {self.unit} read, {row['used']:,.0f} used."
        return f"{text} Left out: {row['why']}." if row["why"] else text
