"""Checkpoint format 2, as another program reads it, and state that is unknown or missing."""

import struct
import zlib

import msgpack
import pandas as pd
import pytest

MAGIC = b"ampstream-checkpoint"
DAY = pd.Timedelta(days=1)


def unpack(packed):
    """Some maps have lists or maps as keys, so those stay as they were packed."""

    def to_dict(pairs):
        return {key if isinstance(key, str | int) else msgpack.packb(key): it for key, it in pairs}

    return msgpack.unpackb(packed, object_pairs_hook=to_dict, strict_map_key=False)


def read(path):
    content = path.read_bytes()
    checksum, version = struct.unpack_from("<II", content, len(MAGIC))
    assert content.startswith(MAGIC)
    assert (checksum, version) == (zlib.crc32(content[len(MAGIC) + 4 :]), 2)
    return unpack(content[len(MAGIC) + 8 :])


def write(path, document, version=2):
    content = struct.pack("<I", version) + msgpack.packb(document)
    path.write_bytes(MAGIC + struct.pack("<I", zlib.crc32(content)) + content)


@pytest.fixture
def run_to(small_case, start, broker, service):
    broker.publish(small_case, f"--to={(start + 2 * DAY).isoformat()}")

    def run_to(day, *args, **options):
        until = f"--until={(start + day * DAY).isoformat()}"
        service.run(small_case, "--outputs=alerts", until, *args, **options)

    run_to(1)
    return run_to


def entries(document, stage):
    return document["dataflow"]["stages"][stage]["entries"]


def change_entry(stage, name, change):
    def changed(document):
        state = unpack(entries(document, stage)[name])
        change(state)
        entries(document, stage)[name] = msgpack.packb(state)

    return changed


def test_the_state_is_filed_by_name_with_a_version_for_each_stage(run_to, small_case, service):
    document = read(service.checkpoints()[-1])
    lines = pd.read_csv(small_case / "lines.csv").line
    grid = unpack(document["configuration"]["state"])["grid"]
    assert [line["id"] for line in grid["lines"]] == list(lines)
    assert {stage["version"] for stage in document["dataflow"]["stages"].values()} == {1}
    assert entries(document, "forecast").keys() == set(lines)
    assert entries(document, "real-time").keys() == {"static", "cost-optimal"}

    last = service.table("ratings").groupby("line").last()
    known = {line: unpack(entry) for line, entry in entries(document, "rate").items()}
    assert known == {line: [row.time.timestamp(), row.mva] for line, row in last.iterrows()}


UNKNOWN = {
    "a stage `icing`": lambda it: it["dataflow"]["stages"].update(
        icing={"version": 1, "entries": {}}
    ),
    "version 2 of the state of `rate`": lambda it: it["dataflow"]["stages"]["rate"].update(
        version=2
    ),
    "version 7 of the state of `intake`": lambda it: it["intake"].update(version=7),
    "`overrides` in the state of `checkpoint`": lambda it: it.update(overrides=[]),
    "`icy` in the state of `scale`": change_entry(
        "scale", "all", lambda it: it["lines"][3].update(icy=1)
    ),
    "the state of `rate` for `L99`": lambda it: entries(it, "rate").update(L99=msgpack.packb(None)),
    "missing field `mean`": change_entry("scale", "all", lambda it: it["lines"][3].pop("mean")),
}


def test_state_that_is_unknown_or_unreadable_is_refused_by_name(run_to, service):
    newest = service.checkpoints()[-1]
    whole = newest.read_bytes()
    for cause, change in UNKNOWN.items():
        document = read(newest) | {"ampstream_version": "9.9.9"}
        change(document)
        write(newest, document)
        run_to(2, status=2)
        assert cause in service.log.splitlines()[-1]
        assert "run ampstream 9.9.9, which wrote it" in service.log.splitlines()[-1]
        newest.write_bytes(whole)

    write(newest, {}, version=3)
    run_to(2, status=2)
    assert "format 3" in service.log


def test_state_that_is_missing_or_no_longer_needed_is_told_of(run_to, broker, service):
    newest = service.checkpoints()[-1]
    document = read(newest)
    del document["dataflow"]["stages"]["weather-forest"]
    del entries(document, "rate")["L2"]
    change_entry("scale", "all", lambda it: it["lines"][3].pop("lowest"))(document)
    write(newest, document)
    run_to(2, "--no-calibration")

    [alert] = [
        it for it in broker.values("out.alerts") if it["subject"] == "state" and it["active"]
    ]
    assert alert["text"].split("; ") == [
        "`rate` starts anew for `L2`, since no state was saved",
        "`scale` starts `lowest` anew, since none was saved",
        "`weather-forest` starts anew, since no state was saved",
        "`calibrate` is no longer run, and its state is dropped",
    ]
    assert all(text in service.log for text in alert["text"].split("; "))


def test_a_plain_restart_tells_of_no_change(run_to, broker, service):
    run_to(2)
    assert "case-changed" not in {alert["kind"] for alert in broker.values("out.alerts")}
    assert "changes" not in service.summary
    assert not list(service.state.glob("before-change-*"))


def test_rows_with_other_columns_stay_in_a_part_of_their_own(run_to, service):
    first = service.folder / "ratings.parquet" / "part-000000.parquet"
    earlier = pd.read_parquet(first).drop(columns="limited_by")
    earlier.to_parquet(first, index=False)
    run_to(2)
    assert pd.read_parquet(first).equals(earlier)
    later = pd.read_parquet(first.with_name("part-000001.parquet"))
    assert (len(later), later.limited_by.isna().sum()) == (len(earlier), 0)
