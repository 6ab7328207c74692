"""A stored result, as the layers to hand out."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

import pandas as pd
import pyogrio

from ...files.stored import Stored


class StoredLayers(Mapping[str, pd.DataFrame]):
    """A result's layers with the field types of the file, each read when it is first used."""

    def __init__(self, stored: Stored) -> None:
        self._stored = stored
        # A layer's name becomes a file's.
        self._names = [name for name in stored.layers if name != "layer_styles" and re.fullmatch(r"[\w -]+", name)]

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._names:
            raise KeyError(name)
        layer = self._stored[name]
        about = pyogrio.read_info(self._stored.path, layer=name)
        # Whole numbers are read as decimals where some are null.
        whole = (field for field, kind in zip(about["fields"], about["dtypes"], strict=True) if kind.startswith("int"))
        return layer.astype({field: "Int64" for field in whole if layer[field].dtype.kind == "f"})

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)
