"""The errors that users are meant to see."""


class InputError(Exception):
    """Something the user supplied cannot be used. The message names the cause and the remedy."""


class PlanError(Exception):
    """A plan has failed Clearway's own check. That is never the fault of the input."""


class NobodyLeavesError(InputError):
    """No vehicle at all can reach safety."""


class DownloadError(InputError):
    """A server could not be reached, or gave no usable reply."""
