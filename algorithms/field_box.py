"""The list of a layer's fields in a dialog. QGIS 3's own crashes when the file chosen for the layer is a raster."""

from __future__ import annotations

from typing import Any

from processing.gui.wrappers import TableFieldWidgetWrapper  # type: ignore[import-not-found]
from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProcessingUtils, QgsVectorLayer
from qgis.gui import QgsGui


class FieldBox(TableFieldWidgetWrapper):  # type: ignore[misc]
    """Empty for a file that has no fields."""

    def __new__(cls, parameter: Any, dialog: Any, *args: Any, **kwargs: Any) -> Any:
        """The model designer's own box reads no layer, so it stays."""
        if type(dialog).__name__ == "ModelerParametersDialog":
            registry = QgsGui.processingGuiRegistry()
            box = registry.createModelerParameterWidget(dialog.model, dialog.childId, parameter, dialog.context)
            box.setDialog(dialog)
            return box
        return super().__new__(cls)

    def setLayer(self, layer: Any) -> None:  # noqa: N802
        if isinstance(layer, QgsProcessingFeatureSourceDefinition):
            layer, _ = layer.source.valueAsString(self.context.expressionContext())
        if isinstance(layer, str):
            layer = QgsProcessingUtils.mapLayerFromString(layer, self.context)
        layer = layer if isinstance(layer, QgsVectorLayer) and layer.isValid() else None
        if layer is not self._layer:  # ticking "Selected features only" must not clear the choice
            super().setLayer(layer)
