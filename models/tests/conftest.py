import os
from pathlib import Path

import pytest
import torch

from ampstream_models.onnx_file import read_model

os.environ["ORT_DISABLE_TELEMETRY"] = "1"
torch.set_num_threads(1)


@pytest.fixture(scope="session")
def shipped_path():
    return Path(__file__).parents[1] / "lgclstm.onnx"


@pytest.fixture(scope="session")
def shipped(shipped_path):
    return read_model(shipped_path)
