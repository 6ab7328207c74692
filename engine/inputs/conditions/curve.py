"""The mobilisation curve: when people are ready to leave."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ...core.arrays import FloatArray


@dataclass(frozen=True)
class MobilisationCurve:
    """The share of people who are ready to leave: straight lines from minute 0, ending at 1."""

    time_min: FloatArray = field(default_factory=lambda: np.zeros(1))
    share: FloatArray = field(default_factory=lambda: np.ones(1))

    def share_by(self, minute: FloatArray) -> FloatArray:
        """The share ready by each minute."""
        return np.asarray(np.interp(minute, self.time_min, self.share, left=0.0))

    def after(self, minute: float) -> MobilisationCurve:
        """The curve of those who have not left by a minute, and who cannot leave before it."""
        later = self.time_min > minute
        done = float(np.interp(minute, self.time_min, self.share))
        if done >= 1:
            return MobilisationCurve(np.array([0, minute, minute + 1e-3]), np.array([0, 0, 1.0]))
        return MobilisationCurve(
            np.r_[0, minute, self.time_min[later]], np.r_[0, 0, (self.share[later] - done) / (1 - done)]
        )

    def minute_of(self, share: FloatArray) -> FloatArray:
        """The first minute by which each share is ready."""
        upper = np.searchsorted(self.share, share - 1e-12).clip(max=len(self.share) - 1)
        lower = (upper - 1).clip(min=0)
        rise = np.maximum(self.share[upper] - self.share[lower], 1e-300)
        part = ((share - self.share[lower]) / rise).clip(0, 1)
        return np.asarray(self.time_min[lower] + part * (self.time_min[upper] - self.time_min[lower]))
