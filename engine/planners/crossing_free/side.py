"""Which side traffic keeps to."""

from ...inputs.driving_side import drives_on_left

__all__ = ["drives_on_left"]
