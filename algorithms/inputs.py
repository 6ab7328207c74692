"""Turns layer parameters into files for the engine. A plain file passes through; anything else is exported."""

from __future__ import annotations

import re
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeatureRequest,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..engine.core.errors import InputError
from ..engine.core.option import Option
from ..plugin import compat
from ..plugin.child import ChildError
from ..plugin.layers import file_of, layer_uri, layers_of
from .parameters import given

# QGIS can show these as layers, but the engine needs the whole file.
OSM_SUFFIXES = (".osm", ".pbf")


@dataclass(frozen=True)
class Export:
    """Features that are in no file as they stand. Made in the main thread, and written in the background."""

    option: Option
    layer_name: str
    source: QgsProcessingFeatureSource

    def write(self, job: Path, feedback: QgsProcessingFeedback) -> Path:
        """Write the features to the job folder, in a file named for the layer."""
        spatial = self.source.wkbType() != QgsWkbTypes.Type.NoGeometry
        what = f"{self.option.label}: the layer '{self.layer_name}'"
        if spatial and not self.source.sourceCrs().isValid():
            raise InputError(f"{what} has no coordinate system (CRS). Set one in its Properties, under Source.")
        stem = re.sub(r"\W+", "_", self.layer_name)[:40] or "layer"
        file = job / self.option.name / f"{stem}.gpkg"
        file.parent.mkdir()
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.fileEncoding = "UTF-8"
        options.driverName = "GPKG"
        options.layerName = "links" if self.option.name == "roads" else self.option.name
        options.layerOptions = ["FID=clearway_fid", "SPATIAL_INDEX=NO"]  # a field `fid` need not be unique
        layout = self.source.fields(), self.source.wkbType(), self.source.sourceCrs()
        writer = QgsVectorFileWriter.create(str(file), *layout, QgsCoordinateTransformContext(), options)
        written = 0
        try:
            for feature in self.source.getFeatures(QgsFeatureRequest(), compat.SKIP_GEOMETRY_CHECKS):
                if feedback.isCanceled():
                    raise ChildError("Cancelled.")
                if writer.hasError() or not writer.addFeature(feature):
                    raise InputError(f"{what} could not be copied: {writer.errorMessage()} Save it to a file first.")
                written += 1
        finally:
            del writer  # closes the file
        if not written:
            raise InputError(f"{what} has no features to use. Check its selection and its filter.")
        _undate(file)
        return file


def _undate(file: Path) -> None:
    """Make copies of the same features the same to the byte, which is how a batch knows what need not be repeated."""
    with closing(sqlite3.connect(file, isolation_level=None)) as database:
        database.execute("update gpkg_contents set last_change = '2000-01-01T00:00:00.000Z'")
        database.execute("vacuum into ?", [str(fresh := file.with_suffix(".new"))])  # the header counts every write
    fresh.replace(file)


def features_input(option: Option, value: Any, context: QgsProcessingContext) -> str | Export:
    """What to give the engine for a layer parameter: a path, or features to export."""
    whole = compat.takes_every_feature(value)
    named = _source(value, context)
    if whole and (path := _plain_path(named)) and not _is_on_the_map(named, context):
        return path
    if raster := _raster_file(option, named, context):
        return raster
    layer = _layer(option, named, context)
    if whole and (path := _path_of_unchanged(layer)):
        return path
    source = QgsProcessingUtils.variantToSource(value, context)
    if source is None:
        raise InputError(f"{option.label}: the layer '{layer.name()}' cannot be read. Check its data source.")
    return Export(option, layer.name(), source)


def earlier_result(option: Option, value: Any, context: QgsProcessingContext) -> str:
    """The GeoPackage that the value names, or that holds the layer that it names."""
    named = _source(value, context)
    if path := _plain_path(named):
        file: Path | None = Path(path.partition("|layername=")[0])
    else:
        file = file_of(_layer(option, named, context))
    if file is None:
        raise InputError(f"{option.label}: this layer is in no file. Choose a layer or GeoPackage that Clearway wrote.")
    for layer in layers_of(file, context.project()):
        if layer.isModified():
            raise InputError(f"The layer '{layer.name()}' has unsaved edits. Save or discard them, then run again.")
    return str(file)


def _source(value: Any, context: QgsProcessingContext) -> Any:
    value = given(value.source, context) if isinstance(value, QgsProcessingFeatureSourceDefinition) else value
    return str(value) if isinstance(value, Path) else value


def _plain_path(value: Any) -> str | None:
    """`FILE`, `FOLDER` or `FILE|layername=NAME`, where it exists."""
    if not isinstance(value, str):
        return None
    file, _, name = value.partition("|layername=")
    try:
        if "|" in name or not Path(file).exists():
            return None
    except (OSError, ValueError):  # a provider's URI need not be a legal path
        return None
    path = Path(file).absolute()
    return layer_uri(path, name) if name and path.suffix.lower() not in OSM_SUFFIXES else str(path)


def _is_on_the_map(source: str, context: QgsProcessingContext) -> bool:
    """Processing's history names a layer by its file, and means the layer as the project has it."""
    layer = QgsProcessingUtils.mapLayerFromString(source, context, False)
    return layer is not None and context.project() is not None and layer.id() in context.project().mapLayers()


def _raster_file(option: Option, value: Any, context: QgsProcessingContext) -> str | None:
    """The file of a raster layer of the project. It cannot be copied, so it must be as QGIS shows it."""
    layer = QgsProcessingUtils.mapLayerFromString(value, context, False) if isinstance(value, str) else value
    if not isinstance(layer, QgsRasterLayer) or not layer.isValid():
        return None
    own_crs = layer.dataProvider().crs()
    if own_crs.isValid() and layer.crs() != own_crs:
        raise InputError(
            f"{option.label}: the raster '{layer.name()}' has one CRS in its file and another in this project. "
            "Save it with the right one (Export > Save As), and choose that file."
        )
    return _plain_path(layer.source())


def _layer(option: Option, value: Any, context: QgsProcessingContext) -> QgsVectorLayer:
    layer = QgsProcessingUtils.mapLayerFromString(value, context) if isinstance(value, str) else value
    if not isinstance(layer, QgsVectorLayer) or not layer.isValid():
        name = layer.name() if isinstance(layer, QgsVectorLayer) else value
        raise InputError(f"{option.label}: '{name}' is not a file or a layer that can be read. Check the name.")
    return layer


def _path_of_unchanged(layer: QgsVectorLayer) -> str | None:
    """The layer's file, if the engine would read from it just what QGIS shows."""
    file, provider = file_of(layer), layer.dataProvider()
    if file is None or layer.isModified() or layer.subsetString():
        return None
    if layer.crs() != provider.crs() or layer.fields().names() != provider.fields().names():
        return None  # a CRS set in the project; joined or virtual fields
    parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    if any(parts.get(key) for key in ("geometryType", "openOptions", "vsiSuffix")):
        return None
    if name := parts.get("layerName"):
        return _plain_path(layer_uri(file, name))
    return str(file) if len(provider.subLayers()) == 1 else None
