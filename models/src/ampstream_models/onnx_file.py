"""The model file: one ONNX graph, with its card in the metadata. `card.rs` reads it."""

import io
import warnings
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import onnx
import torch
from onnx import TensorProto, helper, numpy_helper
from torch import Tensor, nn

from . import carded
from .augment import WEEK
from .card import Card
from .case import Case
from .features import MEMORY_SIZE, SEASON_INPUTS
from .graph import Hops, Toward
from .network import LEVELS, Architecture, Lgclstm
from .surroundings import WEATHER_ROWS, Place
from .window import CHANNELS, HORIZON_HOURS, MEMORY_HOURS, WindowLgclstm

FORMAT = 2
METADATA_KEY = "ampstream"
WINDOW_STATE = [CHANNELS, (WEEK - 1) * CHANNELS, 5]
"""A window model's state: the oldest hour, the rest of the week, and the latest `lines`."""


class _Half(nn.Module):
    def __init__(self, network: Lgclstm) -> None:
        super().__init__()
        self.network = network
        self.state_parts = [network.architecture.hidden] * 2
        self.state_parts += [MEMORY_SIZE, network.features.weather.climate_size]


class _Step(_Half):
    def forward(
        self,
        lines: Tensor,
        corridors: Tensor,
        neighbours: Tensor,
        solar_hour: Tensor,
        season: Tensor,
        weather: Tensor,
        state: Tensor,
    ) -> Tensor:
        output, cell, memory, climate = torch.split(state, self.state_parts)
        inputs, memory = self.network.features(lines, corridors, neighbours, solar_hour, memory)
        around, climate = self.network.features.weather(weather, climate)
        inputs = torch.cat([inputs, season.T, around])
        return torch.cat([*self.network.step(inputs, output, cell), memory, climate])


class _Head(_Half):
    def forward(self, state: Tensor) -> Tensor:
        output, _, memory, _ = torch.split(state, self.state_parts)
        rows = len(LEVELS) * self.network.architecture.horizon_hours
        return self.network.quantiles(output, memory).reshape(rows, -1)


class _WindowHalf(nn.Module):
    def __init__(self, network: WindowLgclstm) -> None:
        super().__init__()
        self.network = network


class _WindowStep(_WindowHalf):
    def forward(
        self,
        line_numbers: Tensor,
        lines: Tensor,
        corridors: Tensor,
        solar_hour: Tensor,
        state: Tensor,
    ) -> Tensor:
        _, kept, _ = torch.split(state, WINDOW_STATE)
        newest = self.network.hour_channels(lines, corridors, solar_hour[0], line_numbers)
        return torch.cat([kept, newest.T, lines.T])


class _WindowHead(_WindowHalf):
    def forward(self, line_numbers: Tensor, state: Tensor) -> Tensor:
        week, latest = torch.split(state, [WEEK * CHANNELS, 5])
        week = week.reshape(WEEK, CHANNELS, -1).transpose(1, 2)
        encoded = self.network.read(week, line_numbers)[0]
        quantiles = self.network.quantiles(encoded, line_numbers, latest.T, week[..., 1].mean(0))
        return quantiles.flatten(1).T


def _export(half: nn.Module, examples: dict[str, Tensor], output: str) -> onnx.ModelProto:
    axes = {
        "line_numbers": {0: "line"},
        "lines": {0: "line"},
        "corridors": {1: "corridor"},
        "neighbours": {0: "line"},
        "season": {0: "line"},
        "weather": {0: "line"},
    }
    exported = io.BytesIO()
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        warnings.filterwarnings("ignore", "Exporting a model to ONNX with a batch_size other")
        warnings.filterwarnings("ignore", "Converting a tensor to a Python", module="torch.nn")
        torch.onnx.export(
            half.eval(),
            tuple(examples.values()),
            exported,  # type: ignore[arg-type]
            input_names=list(examples),
            output_names=[output],
            dynamic_axes={name: axes.get(name, {1: "line"}) for name in [*examples, output]},
            opset_version=17,
            do_constant_folding=False,
            dynamo=False,
        )
    return onnx.load_from_string(exported.getvalue())


def _either(step: onnx.ModelProto, head: onnx.ModelProto) -> onnx.ModelProto:
    """One graph that runs the head if its input `issue` is 1, and otherwise the step."""
    branches = {
        name: helper.make_graph(half.graph.node, name, [], half.graph.output)
        for name, half in (("then_branch", head), ("else_branch", step))
    }
    choice = helper.make_node("If", ["issuing"], ["result"])
    choice.attribute.extend(helper.make_attribute(*branch) for branch in branches.items())
    graph = helper.make_graph(
        [helper.make_node("Cast", ["issue"], ["issuing"], to=TensorProto.BOOL), choice],
        "forecast",
        [helper.make_tensor_value_info("issue", TensorProto.INT32, [1]), *step.graph.input],
        [helper.make_tensor_value_info("result", TensorProto.FLOAT, ["row", "line"])],
        [*step.graph.initializer, *head.graph.initializer],
    )
    return helper.make_model(graph, opset_imports=step.opset_import, ir_version=step.ir_version)


def write_model(network: Lgclstm, card: Card, path: Path) -> None:
    """Exports the network. Its weights keep their names, so `read_model` can restore them."""
    architecture = network.architecture
    slots = (len(architecture.neighbourhoods), architecture.width)
    state_size = sum(_Half(network).state_parts)
    state = {"state": torch.zeros(state_size, 3)}
    hour = {
        "lines": torch.zeros(3, 5),
        "corridors": torch.zeros(2, 4),
        "neighbours": torch.zeros(3, *slots, dtype=torch.int32),
        "solar_hour": torch.zeros(1, 3),
        "season": torch.zeros(3, SEASON_INPUTS),
        "weather": torch.zeros(3, WEATHER_ROWS * len(architecture.weather_at)),
    }
    model = _either(
        _export(_Step(network), hour | state, "next_state"),
        _export(_Head(network), state, "quantiles"),
    )
    _save(model, card, asdict(architecture) | {"state_size": state_size}, path)


def write_window_model(network: WindowLgclstm, case: Case, card: Card, path: Path) -> None:
    """Exports the network, with the lines that its heads belong to."""
    numbers = {"line_numbers": torch.zeros(3, dtype=torch.int32)}
    state = {"state": torch.zeros(sum(WINDOW_STATE), 3)}
    hour = {
        "lines": torch.zeros(3, 5),
        "corridors": torch.zeros(2, len(case.lines) + 1),
        "solar_hour": torch.zeros(1, 3),
    }
    model = _either(
        _export(_WindowStep(network), numbers | hour | state, "next_state"),
        _export(_WindowHead(network), numbers | state, "quantiles"),
    )
    layout = {
        "horizon_hours": HORIZON_HOURS,
        "memory_hours": MEMORY_HOURS,
        "width": 1,
        "neighbourhoods": [],
        "state_size": sum(WINDOW_STATE),
        "lines": list(case.lines[["from_bus", "to_bus"]].itertuples(name=None)),
    }
    _save(model, card, layout, path)


def _save(model: onnx.ModelProto, card: Card, layout: dict[str, Any], path: Path) -> None:
    metadata = {"format": FORMAT, **asdict(card), **layout, "levels": LEVELS}
    carded.save(model, METADATA_KEY, metadata, path)


def read_model(path: Path) -> Lgclstm:
    """The PyTorch network behind a file that `write_model` wrote."""
    model = onnx.load(path)
    metadata = carded.card_of(model, METADATA_KEY)
    metadata["neighbourhoods"] = tuple(
        Hops(**each) if "hops" in each else Toward(**each) for each in metadata["neighbourhoods"]
    )
    places = metadata.get("weather_at")
    metadata["weather_at"] = tuple(Place(**each) for each in places or [asdict(Place(0, 0))])
    network = Lgclstm(Architecture(**{name: metadata[name] for name in asdict(Architecture())}))
    if places is None:
        _ignore_new_inputs(model, network.features.size)
    carded.restore(network, model)
    return network.eval()


def _ignore_new_inputs(model: onnx.ModelProto, inputs: int) -> None:
    """A network of format 1 is one of today whose season and weather have no weight."""
    for each in model.graph.initializer:
        if each.name == "network.lstm.weight_ih_l0":
            weights = numpy_helper.to_array(each)
            padded = np.pad(weights, ((0, 0), (0, inputs - weights.shape[1])))
            each.CopyFrom(numpy_helper.from_array(padded, each.name))
