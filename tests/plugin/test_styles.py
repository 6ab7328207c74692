import pytest
from in_qgis import memory_layer
from qgis.core import QgsExpression, QgsRenderContext, QgsVectorLayer

from clearway.engine.core.plan_file import LAYERS
from clearway.plugin import compat
from clearway.plugin.layers import apply_style
from clearway.plugin.paths import STYLES


@pytest.mark.parametrize("name", LAYERS)
def test_every_layer_has_a_style_with_a_legend(name):
    shape = ("Point", "LineString", "Polygon")[int((STYLES / f"{name}.qml").read_text().split("GeometryType>")[-2][0])]
    layer = QgsVectorLayer(shape, name, "memory")
    apply_style(layer, name)
    rules = layer.renderer().rootRule().children()
    assert rules
    for rule in rules:
        assert rule.label()
        assert not QgsExpression(rule.filterExpression() or "true").hasParserError()


def legend_entries(name, **values):
    fields = "&".join(f"field={field}:double" for field in values)
    layer = memory_layer(f"Point?crs=EPSG:32617&{fields}", name, ("POINT(0 0)", *values.values()))
    apply_style(layer, name)
    renderer, context, (feature,) = layer.renderer(), QgsRenderContext(), layer.getFeatures()
    context.expressionContext().setFields(layer.fields())
    context.expressionContext().setFeature(feature)
    renderer.startRender(context, layer.fields())
    keys = renderer.legendKeysForFeature(feature, context)
    renderer.stopRender(context)
    return [rule.label() for rule in renderer.rootRule().children() if rule.ruleKey() in keys]


@pytest.mark.parametrize(
    ("stranded", "clear_min", "risk_min", "clear_frac", "entry"),
    [
        (4, None, None, None, "Stranded"),
        (0, 61, 1, 0.2, "Caught by the hazard"),
        (0, 60, 0, 0.9, "Safe, with under 15 min to spare"),
        (0, 20, -40, 0.9, "Safe, with 15 min or more"),
        (0, 90, None, 1, "No lead time: among the last out"),
        (0, 0, None, 0, "No lead time: among the first out"),
        (0, None, None, None, "Not yet planned"),
    ],
)
def test_an_origin_has_one_legend_entry(project, stranded, clear_min, risk_min, clear_frac, entry):
    values = {"stranded": stranded, "clear_min": clear_min, "risk_min": risk_min, "clear_frac": clear_frac}
    assert legend_entries("origins", vehicles=9, **values) == [entry]


def test_an_origin_whose_route_meets_the_hazard_is_drawn_as_caught(project):
    values = {"stranded": 0, "clear_min": 20, "risk_min": -40, "clear_frac": 0.9}
    assert legend_entries("origins", vehicles=9, caught=3, **values) == ["Caught by the hazard"]


@pytest.mark.parametrize(
    ("vehicles", "assumed", "shelter", "entry"),
    [
        (None, 0, 0, "Exit"),
        (None, 1, 0, "Exit assumed safe: check it"),
        (0, 0, 0, "Unused exit"),
        (0, 1, 0, "Unused exit, assumed safe"),
        (0, 0, 1, "Shelter"),
    ],
)
def test_an_exit_has_one_legend_entry(project, vehicles, assumed, shelter, entry):
    assert legend_entries("exits", vehicles=vehicles, assumed=assumed, shelter=shelter) == [entry]


def test_metering_draws_the_first_period_only(project):
    assert legend_entries("metering", period=1, start_min=0, vehicles=9) == ["Metered from the order"]
    assert legend_entries("metering", period=2, start_min=30, vehicles=9) == []


@pytest.mark.parametrize("name", sorted(path.stem for path in STYLES.glob("*.qml")))
def test_a_map_tip_shows_names_as_text(project, name):
    words = ("name", "street", "streets", "action", "duty", "order", "route", "move", "from_name", "to_name", "zone")
    words += ("vehicle",)
    shape = ("Point", "LineString", "Polygon")[int((STYLES / f"{name}.qml").read_text().split("GeometryType>")[-2][0])]
    fields = "".join(f"&field={field}:string" for field in words)
    layer = memory_layer(f"{shape}?crs=EPSG:32617{fields}", name, (None, *["<img src=x>東京 & [% 1 %]"] * len(words)))
    apply_style(layer, name)
    context = layer.createExpressionContext()
    context.setFeature(next(layer.getFeatures()))
    tip = QgsExpression.replaceExpressionText(layer.mapTipTemplate(), context)
    assert tip.startswith("<b>") and "<img" not in tip and "attribute(" not in tip
    assert "&lt;img src=x&gt;東京 &amp; [% 1 %]" in tip or name in ("catchments", "off_net")


def test_a_map_tip_follows_the_projects_unit(project):
    layer = memory_layer("LineString?crs=EPSG:32617&field=km:double", "corridors", (None, 16.09))
    apply_style(layer, "corridors")
    for unit, length in ((compat.MILES, "10.0 mi"), (compat.KILOMETRES, "16.1 km")):
        project.setDistanceUnits(unit)
        context = layer.createExpressionContext()
        context.setFeature(next(layer.getFeatures()))
        assert length in QgsExpression.replaceExpressionText(layer.mapTipTemplate(), context)
