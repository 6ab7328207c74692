"""Every difference between QGIS versions."""

from __future__ import annotations

from qgis.core import (
    Qgis,
    QgsMapLayerProxyModel,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingFeatureSource,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsTemporalNavigationObject,
    QgsUnitTypes,
    QgsWkbTypes,
)

if Qgis.QGIS_VERSION_INT >= 33600:  # the Processing enums moved to `Qgis`
    _SOURCES = Qgis.ProcessingSourceType
    POINT, LINE, POLYGON = _SOURCES.VectorPoint, _SOURCES.VectorLine, _SOURCES.VectorPolygon
    ANY_TABLE = _SOURCES.Vector
    ADVANCED = Qgis.ProcessingParameterFlag.Advanced
    INTEGER, DECIMAL = Qgis.ProcessingNumberParameterType.Integer, Qgis.ProcessingNumberParameterType.Double
    FOLDER = Qgis.ProcessingFileParameterBehavior.Folder
    SKIP_GEOMETRY_CHECKS = Qgis.ProcessingFeatureSourceFlag.SkipGeometryValidityChecks
    SLIDER_ON, SLIDER_OFF = Qgis.TemporalNavigationMode.Animated, Qgis.TemporalNavigationMode.Disabled
    HIDE_FROM_MODELS = Qgis.ProcessingAlgorithmFlag.HideFromModeler
else:
    _SOURCES = QgsProcessing.SourceType
    POINT, LINE, POLYGON = _SOURCES.TypeVectorPoint, _SOURCES.TypeVectorLine, _SOURCES.TypeVectorPolygon
    ANY_TABLE = _SOURCES.TypeVector
    ADVANCED = QgsProcessingParameterDefinition.Flag.FlagAdvanced
    INTEGER, DECIMAL = QgsProcessingParameterNumber.Type.Integer, QgsProcessingParameterNumber.Type.Double
    FOLDER = QgsProcessingParameterFile.Behavior.Folder
    SKIP_GEOMETRY_CHECKS = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    _MODES = QgsTemporalNavigationObject.NavigationMode
    SLIDER_ON, SLIDER_OFF = _MODES.Animated, _MODES.NavigationOff
    HIDE_FROM_MODELS = QgsProcessingAlgorithm.Flag.FlagHideFromModeler

if Qgis.QGIS_VERSION_INT >= 33000:  # so did the units and the kinds of geometry
    _UNITS, _SHAPES = Qgis.DistanceUnit, Qgis.GeometryType
    KILOMETRES, MILES = _UNITS.Kilometers, _UNITS.Miles
    IMPERIAL = (MILES, _UNITS.Feet, _UNITS.Yards)
    POLYGON_SHAPE = _SHAPES.Polygon
    MINUTES = Qgis.TemporalUnit.Minutes
else:
    _UNITS, _SHAPES = QgsUnitTypes.DistanceUnit, QgsWkbTypes.GeometryType
    KILOMETRES, MILES = _UNITS.DistanceKilometers, _UNITS.DistanceMiles
    IMPERIAL = (MILES, _UNITS.DistanceFeet, _UNITS.DistanceYards)
    POLYGON_SHAPE = _SHAPES.PolygonGeometry
    MINUTES = QgsUnitTypes.TemporalUnit.TemporalMinutes

HAS_PYTHON_WIDGETS = Qgis.QGIS_VERSION_INT < 39900  # Processing drops them in QGIS 4
LayerFilter = Qgis.LayerFilter if Qgis.QGIS_VERSION_INT >= 33400 else QgsMapLayerProxyModel.Filter


def takes_every_feature(definition: object) -> bool:
    """Whether a QgsProcessingFeatureSourceDefinition stands for its whole layer. QGIS 3.32 added the filter."""
    return not (
        getattr(definition, "selectedFeaturesOnly", False)
        or getattr(definition, "featureLimit", -1) >= 0
        or getattr(definition, "filterExpression", "")
    )
