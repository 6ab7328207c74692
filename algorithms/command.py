"""An algorithm that runs one of the engine's commands. All that it shows comes from the catalogue."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import QgsProcessingContext, QgsProcessingFeedback

from ..engine.core.catalogue import COMMANDS, Command, Work
from ..engine.core.errors import InputError
from ..engine.core.option import Kind, Option
from ..plugin import layers, settings
from ..plugin.child import ChildError
from ..plugin.engine_run import run_engine
from ..plugin.units import project_unit
from .base import ClearwayAlgorithm, as_html, as_processing_error
from .inputs import Export, earlier_result, features_input
from .loading import answer_of, do_not_load, load_on_completion, log_answer
from .outputs import make_outputs, output_values
from .parameters import given, make_parameter, plain_value, takes_features

DESTINATIONS = (Kind.OUT_FILE, Kind.OUT_FOLDER)


class CommandAlgorithm(ClearwayAlgorithm):
    """Subclasses name their command and toolbox group, and any default that differs from the command line's."""

    command_name: ClassVar[str]
    group_id = "methods"
    defaults: ClassVar[Mapping[str, Any]] = {}
    made_by_default: ClassVar[tuple[str, ...]] = ()  # optional destinations that the dialog fills in

    @property
    def command(self) -> Command:
        """The command's declaration."""
        return COMMANDS[self.command_name]

    @property
    def options(self) -> list[Option]:
        """The command's options, with this algorithm's defaults."""
        return [replace(item, default=self.defaults.get(item.name, item.default)) for item in self.command.options]

    def name(self) -> str:
        return self.command_name

    def displayName(self) -> str:
        return self.command.title

    def introduction(self) -> str:
        return self.command.help

    def shortHelpString(self) -> str:
        notice = "" if settings.looks_set_up() else f"<b>{as_html(settings.NEEDS_SET_UP)}</b>\n"
        return notice + super().shortHelpString()

    def initAlgorithm(self, configuration: Any = None) -> None:
        for option in self.options:
            parameter = make_parameter(option, required=option.name in self.command.required)
            if option.name in self.made_by_default:
                parameter.setCreateByDefault(True)
            self.addParameter(parameter)
        for output in make_outputs(figures=bool(self.command.shows)):
            self.addOutput(output)

    def validateInputCrs(self, parameters: dict[str, Any], context: QgsProcessingContext) -> bool:
        """The engine reprojects its inputs."""
        return True

    def checkParameterValues(self, parameters: dict[str, Any], context: QgsProcessingContext) -> tuple[bool, str]:
        """In place of QGIS's check, which refuses a choice by name and the files that only the engine can read."""
        try:
            settings.engine_interpreter()
            self._read(parameters, context)
        except (InputError, ChildError) as error:
            return False, str(error)
        return True, ""

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        """Take all that is needed from the project and the profile, in the main thread."""
        self._failure: Exception | None = None
        try:
            self._launch = settings.engine_launch()
            self._values = self._read(parameters, context)
        except (InputError, ChildError) as error:
            self._failure = error  # QGIS passes an exception on to the caller only from processAlgorithm
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        feedback = feedback or QgsProcessingFeedback()
        with as_processing_error():
            if self._failure:
                raise self._failure
            result = self._run(feedback)
        if names := layers.in_map_order(set(result["layers"]) & set(self.command.shows)):
            if earlier := self._values.get("input"):
                do_not_load(Path(earlier), context)
            file = Path(self._values["out"])
            title = self.command.title if file.stem == "OUTPUT" else f"{self.command.title}: {file.stem}"
            load_on_completion(file, names, title, answer_of(result), context)
        feedback.setProgress(100)
        log_answer(answer_of(result), feedback)
        written = {item.parameter: self._values[item.name] for item in self.options if item.kind in DESTINATIONS}
        return {**output_values(result), **written}

    def replaces(self, file: Path, values: Mapping[str, Any]) -> bool:
        """Whether a run with these options may write over this file, or in this folder."""
        targets = (Path(values[name]) for name in ("out", "geopackage") if values.get(name))
        return any(target.exists() and target.samefile(file) for target in targets)

    def _read(self, parameters: dict[str, Any], context: QgsProcessingContext) -> dict[str, Any]:
        self.refuse_unknown(parameters)
        values = {option.name: self._value(option, parameters, context) for option in self.options}
        for option in self.options:
            if values[option.name] is None and option.name in self.command.required:
                raise InputError(f"{option.label} ({option.parameter}) is needed.")
        for layer in context.project().mapLayers().values() if context.project() else ():
            if (file := layers.file_of(layer)) and self.replaces(file, values):
                raise InputError(
                    f"{file} is open in this project, as '{layer.name()}', and QGIS would go on showing its "
                    "old figures. Choose another name for the result, or remove its layers first."
                )
        if values.get("report"):
            values["units"] = values["units"] or project_unit(context.project()).word
        return values

    def _value(self, option: Option, parameters: dict[str, Any], context: QgsProcessingContext) -> Any:
        value = given(parameters.get(option.parameter), context)
        if option.kind in DESTINATIONS:
            path = self.destination(option.parameter, value, context)
            return str(path) if path else None
        if value is not None and takes_features(option):
            return features_input(option, value, context)
        if value is not None and option.name == "input":
            return earlier_result(option, value, context)
        return plain_value(option, value)

    def _run(self, feedback: QgsProcessingFeedback) -> dict[str, Any]:
        with tempfile.TemporaryDirectory(prefix="clearway-") as job:
            arguments, aliases = [], {}
            for option in self.options:
                value = self._values[option.name]
                if isinstance(value, Export):
                    feedback.setProgressText(f"Copying the layer '{value.layer_name}'")
                    name, value = value.layer_name, value.write(Path(job), feedback)
                    aliases.update(dict.fromkeys((str(value), value.name), f"'{name}'"))
                if value is not None and value is not False:
                    arguments.append(option.flag if value is True else f"{option.flag}={value}")
            warm = self.command.work is not Work.BATCH  # that starts processes of its own
            return run_engine(self._launch, [self.command_name, *arguments, "--events"], feedback, aliases, warm=warm)
