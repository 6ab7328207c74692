"""Makes a Processing parameter from an option's declaration, and reads its value back."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import (
    NULL,
    QgsProcessingContext,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorLayer,
    QgsProperty,
)

from ..engine.core.errors import InputError
from ..engine.core.option import Kind, Option
from ..engine.core.options import OPTIONS
from ..plugin import compat
from .base import as_html

SHAPES = {"point": compat.POINT, "line": compat.LINE, "polygon": compat.POLYGON}
# Where the project's layers that an option takes are not those of its `shapes`. A CSV table has no shape.
SOURCE_TYPES = {
    "roads": [compat.LINE],
    **{name: [compat.ANY_TABLE] for name in ("population", "facilities", "fleet", "reception")},
}
EXTRA_HELP = {
    "input": "Choose the file, or any one of its layers on the map.",
    "hazard": "For a raster, press … and choose its file.",
    "population": "For a raster, press … and choose its file.",
    "roads": "Press … to choose a file.",
}
TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
ANY_FILE = "All files (*)"  # QGIS's default refuses a name with no extension
FILE_FILTERS = {
    **dict.fromkeys(("out", "geopackage"), "GeoPackage (*.gpkg)"),
    "report": "Web page (*.html)",
    "zip": "ZIP file (*.zip)",
    "kml": "KML file (*.kml)",
}


def takes_features(option: Option) -> bool:
    """Whether the option takes a layer of the project as well as a file."""
    return option.kind is Kind.LAYER or option.name in SOURCE_TYPES


def make_parameter(option: Option, *, required: bool) -> QgsProcessingParameterDefinition:
    """The option's parameter, with its help."""
    parameter = _of_kind(option, optional=not required and option.default is None)
    parameter.setHelp(as_html(f"{option.help} {EXTRA_HELP.get(option.name, '')}".strip()))
    if option.advanced:
        parameter.setFlags(parameter.flags() | compat.ADVANCED)
    return parameter


def _of_kind(option: Option, *, optional: bool) -> QgsProcessingParameterDefinition:
    names, kind, default = (option.parameter, option.label), option.kind, option.default
    if takes_features(option):
        types = SOURCE_TYPES.get(option.name) or [SHAPES[shape] for shape in option.shapes]
        return QgsProcessingParameterFeatureSource(*names, types, optional=optional)
    if option.name == "input":
        return QgsProcessingParameterVectorLayer(*names, [compat.ANY_TABLE], optional=optional)
    if kind is Kind.FILE:
        return QgsProcessingParameterFile(*names, optional=optional, fileFilter=ANY_FILE)
    if kind is Kind.OUT_FILE:
        files = FILE_FILTERS.get(option.name, ANY_FILE)
        return QgsProcessingParameterFileDestination(*names, files, optional=optional, createByDefault=not optional)
    if kind is Kind.OUT_FOLDER:
        return QgsProcessingParameterFolderDestination(*names, optional=optional, createByDefault=not optional)
    if kind is Kind.FIELD:
        parent = OPTIONS[option.parent].parameter
        field = QgsProcessingParameterField(*names, parentLayerParameterName=parent, optional=optional)
        if compat.HAS_PYTHON_WIDGETS:  # by name, since only a dialog may import Processing's widgets
            field.setMetadata({"widget_wrapper": {"class": f"{__package__}.field_box.FieldBox"}})
        return field
    if kind is Kind.CHOICE:
        position = None if default is None else option.choices.index(default)
        return QgsProcessingParameterEnum(*names, list(option.choices), defaultValue=position, optional=optional)
    if kind is Kind.FLAG:
        return QgsProcessingParameterBoolean(*names, bool(default))
    if kind is Kind.TEXT:
        return QgsProcessingParameterString(*names, default, optional=optional)
    whole = kind is Kind.INTEGER
    number = QgsProcessingParameterNumber(
        *names, compat.INTEGER if whole else compat.DECIMAL, default, optional, option.minimum
    )
    if option.maximum < math.inf:
        number.setMaximum(option.maximum)
    number.setMetadata({"widget_wrapper": {"decimals": 0 if whole else 3 if option.maximum <= 1 else 2}})
    return number


def given(value: Any, context: QgsProcessingContext) -> Any:
    """A parameter's value with any expression worked out, or None where it is left out."""
    if isinstance(value, QgsProperty):
        value, _ = value.value(context.expressionContext())
    blank = value is None or (isinstance(value, (str, type(NULL))) and value in ("", NULL))
    return None if blank else value


def plain_value(option: Option, value: Any) -> Any:
    """A text, number, flag or choice as the engine takes it. QGIS would put the default in place of a bad one."""
    if value is None:
        return option.default
    if option.kind is Kind.FLAG:
        if (word := str(value).lower()) not in TRUTHS:
            raise InputError(f"{option.label} ({option.parameter}) is '{value}'. Give true or false.")
        return TRUTHS[word]
    if option.kind is Kind.CHOICE and value not in option.choices:
        value = {str(position): name for position, name in enumerate(option.choices)}.get(str(value), value)
    return option.checked(value)
