import json
from datetime import datetime

import numpy as np
import onnx

from ampstream_models.onnx_file import read_model
from ampstream_models.parity import fixture


def test_the_engines_fixture_is_what_pytorch_gives(shipped, shipped_path):
    path = shipped_path.parents[1] / "crates/forecasting/forecast/fixtures/parity.json"
    committed, fresh = json.loads(path.read_text()), fixture(shipped)
    np.testing.assert_allclose(committed.pop("quantiles"), fresh.pop("quantiles"), atol=3e-5)
    assert committed == fresh


def test_a_model_of_format_1_gives_what_it_gave(shipped_path):
    folder = shipped_path.parents[1] / "tests/formats/1"
    then = json.loads((folder / "lgclstm-forecasts.json").read_text())
    now = fixture(read_model(folder / "lgclstm.onnx"))
    np.testing.assert_allclose(then["quantiles"], now["quantiles"], atol=3e-5)


def test_the_card_credits_the_data_and_ends_before_the_test_periods(shipped_path):
    (entry,) = onnx.load(shipped_path).metadata_props
    card = json.loads(entry.value)
    assert all(source in card["trained_on"] for source in ("TX-123BT", "NOAA", "KNMI", "INMET"))
    tested_from = {
        "tx123-2019": "2019-10-01T00:00-06:00",
        "texas-airports": "2019-01-01T00:00-06:00",
        "netherlands": "2024-01-01T00:00+01:00",
        "rio": "2023-01-01T00:00-03:00",
    }
    assert {case["name"]: case["period"]["end"] for case in card["training_data"]} == {
        name: datetime.fromisoformat(time).timestamp() for name, time in tested_from.items()
    }


def test_the_file_names_no_source_file(shipped_path):
    assert b".py" not in shipped_path.read_bytes()
