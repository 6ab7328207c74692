"""What every Clearway algorithm shares."""

from __future__ import annotations

import html
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingException
from qgis.PyQt.QtGui import QIcon

from ..engine.core.errors import InputError
from ..plugin import compat
from ..plugin.child import ChildError
from ..plugin.paths import ICON

GROUPS = {
    "": "",
    "prepare": "Prepare the inputs",
    "methods": "Run one method",
    "study": "Study an area",
    "share": "Share the result",
}


class ClearwayAlgorithm(QgsProcessingAlgorithm):  # type: ignore[misc]
    """An algorithm with Clearway's icon and a help panel that covers every parameter."""

    group_id: ClassVar[str] = ""

    def createInstance(self) -> ClearwayAlgorithm:
        return type(self)()

    def groupId(self) -> str:
        return self.group_id

    def group(self) -> str:
        return GROUPS[self.group_id]

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def svgIconPath(self) -> str:
        return str(ICON)

    def tags(self) -> list[str]:
        return ["evacuation", "clearway"]

    def introduction(self) -> str:
        """What the algorithm does, as plain text."""
        raise NotImplementedError

    def refuse_unknown(self, parameters: Iterable[str]) -> None:
        """QGIS ignores a misspelt parameter, and the run would then answer another question."""
        if unknown := sorted(set(parameters) - {item.name() for item in self.parameterDefinitions()}):
            raise InputError(f"'{self.displayName()}' has no parameter {unknown[0]}. See its help for the names.")

    def destination(self, name: str, value: Any, context: QgsProcessingContext) -> Path | None:
        """The file or folder to write for a parameter, which may ask for a temporary one."""
        value = str(value) if isinstance(value, Path) else value
        path = value and self.parameterAsFileOutput({name: value}, name, context)
        return Path(path).absolute() if path else None

    def shortHelpString(self) -> str:
        """QGIS makes a paragraph of each line."""
        usual: list[str] = []
        advanced: list[str] = []
        for item in self.parameterDefinitions():
            entry = f"<b>{as_html(item.description())}</b><br>{item.help()}"
            (advanced if item.flags() & compat.ADVANCED else usual).append(entry)
        heading = ["<h3>Advanced parameters</h3>"] if advanced else []
        return "\n".join([as_html(self.introduction()), *usual, *heading, *advanced])


def as_html(text: str) -> str:
    """Text for a help panel or tooltip, which QGIS reads as HTML."""
    return html.escape(text, quote=False)


@contextmanager
def as_processing_error() -> Iterator[None]:
    """Report a failure as Processing expects: one message, and no result."""
    try:
        yield
    except (InputError, ChildError, OSError) as error:
        traceback.clear_frames(error.__traceback__)  # a layer that the error kept alive would crash QGIS as it closes
        raise QgsProcessingException(str(error)) from None
