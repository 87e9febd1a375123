"""The model file: one ONNX graph, with its card in the metadata. `card.rs` reads it."""

import io
import json
import warnings
import zlib
from dataclasses import asdict, dataclass
from pathlib import Path

import onnx
import torch
from onnx import numpy_helper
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


class _Served(nn.Module):
    """The hourly step and the quantile head, side by side, so that each can run without the other."""

    def __init__(self, network: Lgclstm) -> None:
        super().__init__()
        self.network = network

    def forward(
        self,
        lines: Tensor,
        corridors: Tensor,
        neighbours: Tensor,
        solar_hour: Tensor,
        state: Tensor,
        issue_state: Tensor,
    ) -> tuple[Tensor, Tensor]:
        parts = [self.network.architecture.hidden] * 2 + [MEMORY_SIZE]
        output, cell, memory = torch.split(state, parts, 1)
        inputs, memory = self.network.features(lines, corridors, neighbours, solar_hour, memory)
        next_state = torch.cat([*self.network.step(inputs, output, cell), memory], 1)

        output, _, memory = torch.split(issue_state, parts, 1)
        return next_state, self.network.quantiles(output, memory).flatten(1)


def write_model(network: Lgclstm, card: Card, path: Path) -> None:
    """Exports the network. Its weights keep their names, so `read_model` can restore them."""
    architecture = network.architecture
    slots = (len(architecture.neighbourhoods), architecture.width)
    examples = {
        "lines": torch.zeros(3, 5),
        "corridors": torch.zeros(4, 2),
        "neighbours": torch.zeros(3, *slots, dtype=torch.int32),
        "solar_hour": torch.zeros(3, 1),
        "state": torch.zeros(3, architecture.state_size),
        "issue_state": torch.zeros(2, architecture.state_size),
    }
    outputs = ["next_state", "quantiles"]
    rows = dict.fromkeys([*examples, *outputs], "line")
    rows |= {"corridors": "corridor", "issue_state": "issued_line", "quantiles": "issued_line"}
    exported = io.BytesIO()
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        torch.onnx.export(
            _Served(network).eval(),
            tuple(examples.values()),
            exported,  # type: ignore[arg-type]
            input_names=list(examples),
            output_names=outputs,
            dynamic_axes={name: {0: row} for name, row in rows.items()},
            opset_version=17,
            do_constant_folding=False,
            dynamo=False,
        )
    model = onnx.load_from_string(exported.getvalue())
    onnx.helper.strip_doc_string(model)
    metadata = {
        "format": FORMAT,
        **asdict(card),
        **asdict(architecture),
        "state_size": architecture.state_size,
        "levels": LEVELS,
        "weights_crc32": zlib.crc32(b"".join(each.raw_data for each in model.graph.initializer)),
    }
    onnx.helper.set_model_props(model, {METADATA_KEY: json.dumps(metadata)})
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
