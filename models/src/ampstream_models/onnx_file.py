"""The model file: one ONNX graph, with its card in the metadata. `card.rs` reads it."""

import io
import json
import warnings
import zlib
from dataclasses import asdict, dataclass
from pathlib import Path

import onnx
import torch
from onnx import TensorProto, helper, numpy_helper
from torch import Tensor, nn

from .features import MEMORY_SIZE
from .graph import Hops, Toward
from .network import LEVELS, Architecture, Lgclstm

FORMAT = 1
METADATA_KEY = "ampstream"


@dataclass(frozen=True)
class Card:
    """What a model is and what it was trained on."""

    name: str
    trained_on: str
    training_period: dict[str, int]
    """`start` and `end`, in Unix time."""
    validation: str
    settings: dict[str, float]


class _Half(nn.Module):
    def __init__(self, network: Lgclstm) -> None:
        super().__init__()
        self.network = network
        self.state_parts = [network.architecture.hidden] * 2 + [MEMORY_SIZE]


class _Step(_Half):
    def forward(
        self,
        lines: Tensor,
        corridors: Tensor,
        neighbours: Tensor,
        solar_hour: Tensor,
        state: Tensor,
    ) -> Tensor:
        output, cell, memory = torch.split(state, self.state_parts)
        inputs, memory = self.network.features(lines, corridors, neighbours, solar_hour, memory)
        return torch.cat([*self.network.step(inputs, output, cell), memory])


class _Head(_Half):
    def forward(self, state: Tensor) -> Tensor:
        output, _, memory = torch.split(state, self.state_parts)
        rows = len(LEVELS) * self.network.architecture.horizon_hours
        return self.network.quantiles(output, memory).reshape(rows, -1)


def _export(half: _Half, examples: dict[str, Tensor], output: str) -> onnx.ModelProto:
    axes = {
        "lines": {0: "line"},
        "corridors": {1: "corridor"},
        "neighbours": {0: "line"},
    }
    exported = io.BytesIO()
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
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
    state = {"state": torch.zeros(architecture.state_size, 3)}
    hour = {
        "lines": torch.zeros(3, 5),
        "corridors": torch.zeros(2, 4),
        "neighbours": torch.zeros(3, *slots, dtype=torch.int32),
        "solar_hour": torch.zeros(1, 3),
    }
    model = _either(
        _export(_Step(network), hour | state, "next_state"),
        _export(_Head(network), state, "quantiles"),
    )
    helper.strip_doc_string(model)
    metadata = {
        "format": FORMAT,
        **asdict(card),
        **asdict(architecture),
        "state_size": architecture.state_size,
        "levels": LEVELS,
        "weights_crc32": zlib.crc32(b"".join(each.raw_data for each in model.graph.initializer)),
    }
    helper.set_model_props(model, {METADATA_KEY: json.dumps(metadata)})
    onnx.checker.check_model(model)
    onnx.save(model, path)


def read_model(path: Path) -> Lgclstm:
    """The PyTorch network behind a file that `write_model` wrote."""
    model = onnx.load(path)
    metadata = json.loads({each.key: each.value for each in model.metadata_props}[METADATA_KEY])
    metadata["neighbourhoods"] = tuple(
        Hops(**each) if "hops" in each else Toward(**each) for each in metadata["neighbourhoods"]
    )
    network = Lgclstm(Architecture(**{name: metadata[name] for name in asdict(Architecture())}))
    weights = {each.name: numpy_helper.to_array(each) for each in model.graph.initializer}
    network.load_state_dict(
        {name: torch.tensor(weights[f"network.{name}"]) for name in network.state_dict()}
    )
    return network.eval()
