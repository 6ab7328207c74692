"""What set-up and the self-test share."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingFeedback

from ..plugin import compat, settings
from .base import ClearwayAlgorithm


class UpkeepAlgorithm(ClearwayAlgorithm):
    """It works on the installation, so it has no place in a model."""

    def flags(self) -> Any:
        return super().flags() | compat.HIDE_FROM_MODELS

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        """Read the proxy and the certificates in the main thread."""
        self._environment = settings.child_environment()
        return True
