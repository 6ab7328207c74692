"""The mobilisation curve: when people are ready to leave."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ...core.arrays import FloatArray

_INSTANT_MIN = 1e-3  # a step in a curve takes this long, since its times must rise
_SHARE_TOLERANCE = 1e-12  # a share that is over a point of the curve by only a rounding error is reached there


@dataclass(frozen=True)
class MobilisationCurve:
    """The share of people who are ready to leave, as straight lines between points.

    The times start at minute 0 and the shares end at 1. By default everyone is ready at once.
    """

    time_min: FloatArray = field(default_factory=lambda: np.zeros(1))
    share: FloatArray = field(default_factory=lambda: np.ones(1))

    def share_by(self, minute: FloatArray) -> FloatArray:
        """The share ready by each minute."""
        return np.asarray(np.interp(minute, self.time_min, self.share, left=0.0))

    def after(self, minute: float) -> MobilisationCurve:
        """The curve of those who have not left by a minute, and who cannot leave before it."""
        share_gone = float(np.interp(minute, self.time_min, self.share))
        if share_gone >= 1:  # all were ready by then, so whoever is still there can leave at once
            return MobilisationCurve(np.array([0, minute, minute + _INSTANT_MIN]), np.array([0, 0, 1.0]))
        later = self.time_min > minute
        share_of_rest = (self.share[later] - share_gone) / (1 - share_gone)
        return MobilisationCurve(np.r_[0, minute, self.time_min[later]], np.r_[0, 0, share_of_rest])

    def minute_of(self, share: FloatArray) -> FloatArray:
        """The first minute by which each share is ready."""
        upper = np.searchsorted(self.share, share - _SHARE_TOLERANCE).clip(max=len(self.share) - 1)
        lower = (upper - 1).clip(min=0)
        rise = np.maximum(self.share[upper] - self.share[lower], 1e-300)  # never 0, as it divides
        fraction = ((share - self.share[lower]) / rise).clip(0, 1)
        return np.asarray(self.time_min[lower] + fraction * (self.time_min[upper] - self.time_min[lower]))
