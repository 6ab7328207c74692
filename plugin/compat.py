"""Every difference between QGIS versions."""

from __future__ import annotations

from qgis.core import (
    Qgis,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingFeatureSource,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
)

if Qgis.QGIS_VERSION_INT >= 33600:  # the Processing enums moved to `Qgis`
    _SOURCES = Qgis.ProcessingSourceType
    POINT, LINE, POLYGON = _SOURCES.VectorPoint, _SOURCES.VectorLine, _SOURCES.VectorPolygon
    ANY_TABLE = _SOURCES.Vector
    ADVANCED = Qgis.ProcessingParameterFlag.Advanced
    INTEGER, DECIMAL = Qgis.ProcessingNumberParameterType.Integer, Qgis.ProcessingNumberParameterType.Double
    FOLDER = Qgis.ProcessingFileParameterBehavior.Folder
    SKIP_GEOMETRY_CHECKS = Qgis.ProcessingFeatureSourceFlag.SkipGeometryValidityChecks
    HIDE_FROM_MODELS = Qgis.ProcessingAlgorithmFlag.HideFromModeler
else:
    _SOURCES = QgsProcessing.SourceType
    POINT, LINE, POLYGON = _SOURCES.TypeVectorPoint, _SOURCES.TypeVectorLine, _SOURCES.TypeVectorPolygon
    ANY_TABLE = _SOURCES.TypeVector
    ADVANCED = QgsProcessingParameterDefinition.Flag.FlagAdvanced
    INTEGER, DECIMAL = QgsProcessingParameterNumber.Type.Integer, QgsProcessingParameterNumber.Type.Double
    FOLDER = QgsProcessingParameterFile.Behavior.Folder
    SKIP_GEOMETRY_CHECKS = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    HIDE_FROM_MODELS = QgsProcessingAlgorithm.Flag.FlagHideFromModeler


def takes_every_feature(definition: object) -> bool:
    """Whether a QgsProcessingFeatureSourceDefinition stands for its whole layer. QGIS 3.32 added the filter."""
    return not (
        getattr(definition, "selectedFeaturesOnly", False)
        or getattr(definition, "featureLimit", -1) >= 0
        or getattr(definition, "filterExpression", "")
    )
