"""The wind model's file: one ONNX graph, with its card in the metadata. `card.rs` reads it."""

import io
import json
import warnings
import zlib
from dataclasses import asdict
from pathlib import Path

import onnx
import torch
from onnx import helper, numpy_helper
from torch import Tensor, nn

from ..card import Card
from .network import HISTORY_CHANNELS, Architecture, WindNetwork
from .record import HORIZON_HOURS

FORMAT = 1
METADATA_KEY = "ampstream-wind"


class _OneIssue(nn.Module):
    def __init__(self, network: WindNetwork) -> None:
        super().__init__()
        self.network = network

    def forward(self, *inputs: Tensor) -> Tensor:
        return self.network.paths(*(each.unsqueeze(0) for each in inputs))[0]


def write_model(network: WindNetwork, card: Card, path: Path) -> None:
    """Exports the network. Its weights keep their names, so `read_model` can restore them."""
    shape = network.shape
    examples = {
        "history": torch.zeros(shape.lookback_hours, HISTORY_CHANNELS),
        "season": torch.zeros(2),
        "masks": torch.ones(3, shape.mask_size),
        "normal": torch.zeros(6, HORIZON_HOURS),
    }
    exported = io.BytesIO()
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        # Only the numbers of members and paths vary, and no Python code depends on them.
        warnings.filterwarnings("ignore", category=torch.jit.TracerWarning)  # type: ignore[attr-defined]
        torch.onnx.export(
            _OneIssue(network).eval(),
            tuple(examples.values()),
            exported,  # type: ignore[arg-type]
            input_names=list(examples),
            output_names=["levels"],
            dynamic_axes={"masks": {0: "member"}, "normal": {0: "path"}, "levels": {0: "row"}},
            opset_version=17,
            do_constant_folding=False,
            dynamo=False,
        )
    model = onnx.load_from_string(exported.getvalue())
    helper.strip_doc_string(model)
    metadata = {
        "format": FORMAT,
        **asdict(card),
        **asdict(shape),
        "mask_size": shape.mask_size,
        "weights_crc32": zlib.crc32(b"".join(each.raw_data for each in model.graph.initializer)),
    }
    helper.set_model_props(model, {METADATA_KEY: json.dumps(metadata)})
    onnx.checker.check_model(model)
    onnx.save(model, path)


def read_model(path: Path) -> WindNetwork:
    """The PyTorch network behind a file that `write_model` wrote."""
    model = onnx.load(path)
    metadata = json.loads({each.key: each.value for each in model.metadata_props}[METADATA_KEY])
    network = WindNetwork(Architecture(**{name: metadata[name] for name in asdict(Architecture())}))
    weights = {each.name: numpy_helper.to_array(each) for each in model.graph.initializer}
    network.load_state_dict(
        {name: torch.tensor(weights[f"network.{name}"]) for name in network.state_dict()}
    )
    return network.eval()
