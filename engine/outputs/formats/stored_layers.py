"""A stored result, as the layers to hand out."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

import pandas as pd
import pyogrio

from ...files.stored import Stored

# Exports name their files after the layers, so a layer with any other kind of name is left out.
_SAFE_FILE_NAME = re.compile(r"[\w -]+")


class StoredLayers(Mapping[str, pd.DataFrame]):
    """A result's layers with the field types of the file, each read when it is first used."""

    def __init__(self, stored: Stored) -> None:
        self._stored = stored
        self._names = [name for name in stored.layers if name != "layer_styles" and _SAFE_FILE_NAME.fullmatch(name)]

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._names:
            raise KeyError(name)
        layer = self._stored[name]
        info = pyogrio.read_info(self._stored.path, layer=name)
        stored_types = zip(info["fields"], info["dtypes"], strict=True)
        integer_fields = [field for field, dtype in stored_types if dtype.startswith("int")]
        # An integer field that has nulls is read as floats, so it is turned back.
        return layer.astype({field: "Int64" for field in integer_fields if layer[field].dtype.kind == "f"})

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)
