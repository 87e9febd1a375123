"""Stops, restarts, damage and mistakes."""

import resource
import shutil
import signal
import subprocess

import pandas as pd
import pytest
from harness import ALL_POLICIES, ampstream, binary
from live_harness import assert_same_results, eventually, free_address

DAY = pd.Timedelta(days=1)
RUN = [*ALL_POLICIES, "--outputs=alerts"]


@pytest.fixture
def run_to(small_case, start, broker, service):
    """Runs the service to the start of a day of the published case."""
    broker.publish(small_case)

    def run_to(day, *args, case=small_case, **options):
        service.run(case, *RUN, f"--until={(start + day * DAY).isoformat()}", *args, **options)

    return run_to


def test_sigterm_saves_and_a_restart_carries_on(small_case, small_run, start, broker, service):
    cut = (start + 4.3 * DAY).floor("h")
    broker.publish(small_case, f"--to={cut.isoformat()}")
    process = service.start(small_case, *RUN, "--checkpoint-seconds=3600")
    service.wait_until_closed(cut)
    process.terminate()
    service.expect_exit(process)
    assert pd.Timestamp(service.summary["to"]) == cut

    broker.publish(small_case, f"--from={cut.isoformat()}")
    service.run(small_case, *RUN, f"--until={small_run.summary['to']}")
    assert_same_results(service, small_run)


def test_sigterm_while_waiting_for_the_broker_is_a_clean_stop(small_case, broker, service):
    broker.stop()
    process = service.start(small_case)
    eventually(lambda: service.status("/healthz") == 200)
    process.terminate()
    service.expect_exit(process)


def test_a_damaged_checkpoint_falls_back_to_the_one_before(run_to, small_run, service):
    run_to(3)
    run_to(7)
    newest = service.checkpoints()[-1]
    damaged = bytearray(newest.read_bytes())
    damaged[len(damaged) // 2] ^= 1
    newest.write_bytes(damaged)

    run_to(12)
    assert f"{newest.name} is damaged" in service.log
    assert_same_results(service, small_run)


def test_what_does_not_belong_together_is_refused_and_left_alone(run_to, case, service):
    run_to(2)
    rows = service.table("ratings")

    assert (
        "not from a replay" in ampstream("replay", case, "--out", service.folder, status=2).stderr
    )

    for checkpoint in service.checkpoints():
        checkpoint.write_bytes(checkpoint.read_bytes()[:-1])
    run_to(3, status=2)
    assert "every checkpoint" in service.log

    shutil.rmtree(service.state)
    run_to(3, status=2)
    assert "does not belong to the state" in service.log
    assert service.table("ratings").equals(rows)


def test_a_second_process_on_the_same_state_is_refused(small_case, service):
    first = service.start(small_case)
    eventually(lambda: service.status("/readyz") == 200)
    service.run(small_case, status=2)
    assert "in use by another ampstream process" in service.log
    assert first.poll() is None


@pytest.mark.parametrize("room_bytes", [2_000, 100_000])
def test_a_disk_without_room_gives_an_error_and_no_corruption(
    run_to, small_run, service, room_bytes
):
    def limit_files():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (room_bytes, room_bytes))

    run_to(1)
    service.log_path.unlink()
    run_to(12, status=1, preexec_fn=limit_files, restore_signals=False)
    assert "cannot write" in service.log
    assert len(service.table("ratings")) > 0

    run_to(12)
    assert_same_results(service, small_run)


def test_processes_that_differ_refuse_to_form_a_cluster(small_case, tmp_path):
    command = [
        binary(),
        "replay",
        small_case,
        "--out",
        tmp_path,
        f"--cluster={free_address()},{free_address()}",
    ]
    processes = [
        subprocess.Popen(
            [*command, f"--process={i}", f"--policy={policy}"], stderr=subprocess.PIPE, text=True
        )
        for i, policy in enumerate(["q05", "q10"])
    ]
    for process in processes:
        assert "another set of policies" in process.communicate(timeout=60)[1]
        assert process.returncode == 2


@pytest.mark.parametrize(
    ("properties", "cause"),
    [
        ("sasl.pasword = hunter2", "sasl.pasword"),
        ("security.protocol=hunter2", "security.protocol"),
        ("# a comment\nsasl.password hunter2", "line 2"),
    ],
)
def test_a_bad_property_is_named_without_its_value(
    small_case, service, tmp_path, properties, cause
):
    (tmp_path / "kafka.properties").write_text(properties)
    service.run(small_case, "--kafka-properties", tmp_path / "kafka.properties", status=2)
    assert cause in service.log
    assert "hunter2" not in service.log


def test_a_restart_that_closes_nothing_keeps_the_empty_tables(small_case, broker, service, start):
    until = (start + pd.Timedelta(hours=3)).isoformat()
    broker.publish(small_case, f"--to={until}")
    columns = []
    for _ in range(2):
        service.run(small_case, "--policy=static", "--outputs=alerts", f"--until={until}")
        assert service.table("shedding").empty
        columns.append(list(service.table("shedding")))
    assert columns[0] == columns[1] != []
