import json
from datetime import datetime

import numpy as np
import onnx

from ampstream_models.parity import fixture


def test_the_engines_fixture_is_what_pytorch_gives(shipped, shipped_path):
    path = shipped_path.parents[1] / "crates/forecasting/forecast/fixtures/parity.json"
    committed, fresh = json.loads(path.read_text()), fixture(shipped)
    np.testing.assert_allclose(committed.pop("quantiles"), fresh.pop("quantiles"), atol=3e-5)
    assert committed == fresh


def test_the_card_credits_the_data_and_ends_before_the_test_period(shipped_path):
    (entry,) = onnx.load(shipped_path).metadata_props
    card = json.loads(entry.value)
    assert "TX-123BT" in card["trained_on"]
    assert card["training_period"]["end"] <= datetime.fromisoformat("2019-10-01T06:00Z").timestamp()


def test_the_file_names_no_source_file(shipped_path):
    assert b".py" not in shipped_path.read_bytes()
