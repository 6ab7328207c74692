"""The locked numba has no type information. To its callers, a compiled function is the function itself."""

from collections.abc import Callable
from typing import TypeVar

_Function = TypeVar("_Function")

def njit(**options: bool | str) -> Callable[[_Function], _Function]: ...
