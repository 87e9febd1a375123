"""The command line: what it prints, how it fails, and what it leaves alone."""

import os
import resource
import signal

import pytest
from harness import Run, ampstream, edit_series, replay


def test_the_demo_shows_congestion_that_ratings_relieve(tmp_path):
    done = ampstream("demo", "--out", tmp_path)
    assert "synthetic" in done.stdout
    static, q05 = (Run(tmp_path).policy(name) for name in ("static", "q05"))
    assert q05["total_cost_per_h"] < 0.99 * static["total_cost_per_h"]
    assert q05["day_ahead_cost_per_h"] < static["day_ahead_cost_per_h"]


def test_the_demo_leaves_nothing_behind_and_follows_its_seed(tmp_path):
    def demo(seed):
        options = {"cwd": tmp_path, "env": os.environ | {"TMPDIR": str(tmp_path)}}
        return ampstream("demo", "--buses=5", "--days=2", f"--seed={seed}", **options).stdout

    assert demo(1) == demo(1) != demo(2)
    assert list(tmp_path.iterdir()) == []


def test_the_demo_does_not_overwrite_a_real_case(case):
    (case / "case.toml").write_text('format = 1\nname = "mine"\ntime_zone = "UTC"\n')
    assert "no synthetic case" in ampstream("demo", "--out", case.parent, status=2).stderr
    assert "mine" in (case / "case.toml").read_text()


def test_check_says_what_a_case_holds_and_lacks(case):
    (case / "load_forecast.parquet").unlink()
    report = ampstream("check", case).stdout
    assert "Buses: 12" in report
    assert "weather.parquet" in report
    assert "lacks load_forecast" in report


@pytest.mark.parametrize("command", ["check", "replay"])
def test_a_bad_value_is_located_and_nothing_is_written(case, tmp_path, command):
    def kelvin(table):
        table.loc[500, "air_temp_c"] = 291.5
        return table

    edit_series(case, "weather", kelvin)
    out = ["--out", tmp_path / "out"] if command == "replay" else []
    error = ampstream(command, case, *out, status=2).stderr
    for part in ("weather.parquet", "row 501", "air_temp_c", "291.5"):
        assert part in error
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (["--policy=q07"], "q05"),
        (["--workers=0"], "--workers"),
        (["--from=yesterday"], "yesterday"),
        (["--from=2030-01-02", "--to=2030-01-01"], "not before"),
        (["--to=1999-01-01"], "select none"),
        (["--model=missing.onnx"], "missing.onnx"),
    ],
)
def test_bad_usage_is_named(small_case, tmp_path, args, cause):
    assert (
        cause in ampstream("replay", small_case, "--out", tmp_path / "out", *args, status=2).stderr
    )
    assert not (tmp_path / "out").exists()


def test_files_that_are_not_results_are_never_replaced(case, tmp_path):
    assert "is a case" in ampstream("replay", case, "--out", case, status=2).stderr
    (tmp_path / "costs.parquet").write_text("mine")
    assert "costs.parquet" in ampstream("replay", case, "--out", tmp_path, status=2).stderr
    assert (tmp_path / "costs.parquet").read_text() == "mine"

    out = replay(case, tmp_path / "out", "--to=2024-04-02").folder
    (out / "grid.json").write_text("{}")
    assert "grid.json" in ampstream("replay", case, "--out", out, status=2).stderr


@pytest.mark.parametrize("workers", [1, 2])
def test_a_full_disk_fails_a_replay_and_keeps_the_last_results(small_case, tmp_path, workers):
    def limit_file_size():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    before = replay(small_case, tmp_path, "--to=2024-04-02").summary
    args = ["--out", tmp_path, "--hourly-forecasts", "--issue-ratings", f"--workers={workers}"]
    done = ampstream("replay", small_case, *args, status=1, preexec_fn=limit_file_size)
    assert "cannot write" in done.stderr
    assert Run(tmp_path).summary == before


def test_a_second_replay_leaves_no_table_of_the_first(case, tmp_path):
    assert (replay(case, tmp_path / "out").folder / "dispatch.parquet").exists()
    for name in ("generators.csv", "renewables.parquet", "renewables_forecast.parquet"):
        (case / name).unlink()
    files = {file.name for file in replay(case, tmp_path / "out").folder.iterdir()}
    tables = {"ratings.parquet", "forecasts.parquet", "scores.parquet", "thermal_risk.parquet"}
    assert files == tables | {"grid.json", "summary.json"}


def test_the_log_names_the_runtime_and_both_give_the_same_forecasts(small_case, tmp_path):
    if "ORT_DYLIB_PATH" not in os.environ:
        pytest.skip("ORT_DYLIB_PATH is not set")
    bare = {name: value for name, value in os.environ.items() if name != "ORT_DYLIB_PATH"}
    with_library = ampstream("replay", small_case, "--out", tmp_path / "ort")
    without = ampstream("replay", small_case, "--out", tmp_path / "fallback", env=bare)
    assert "ONNX Runtime" in with_library.stderr
    assert "rten" not in with_library.stderr
    assert without.stderr.count("rten") == 1
    ort, fallback = (Run(tmp_path / name).table("forecasts").q05 for name in ("ort", "fallback"))
    assert fallback.to_numpy() == pytest.approx(ort.to_numpy(), rel=1e-4)


def test_asking_for_cuda_where_it_cannot_work_fails_clearly(small_case, tmp_path):
    no_gpu = os.environ | {"CUDA_VISIBLE_DEVICES": ""}
    done = ampstream(
        "replay", small_case, "--out", tmp_path / "out", "--device=cuda", status=1, env=no_gpu
    )
    assert "CUDA" in done.stderr
    assert not (tmp_path / "out").exists()
