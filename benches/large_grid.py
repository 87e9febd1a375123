"""84,000 lines on Apache Kafka's default limits: two hours, and a correction of every line.

usage: PYTHONPATH=tests python benches/large_grid.py [LINES]
"""

import argparse
import os
import tempfile
from pathlib import Path

import pandas as pd
from kafka_harness import Kafka
from large_grids import assert_ratings_are_those_of_the_table, demo_case, wholes, with_long_names
from live_harness import Service, eventually
from measure import release_binary

HOUR = pd.Timedelta(hours=1)
OUTPUTS = ["ratings", "emergency-ratings", "revisions", "alerts", "dead-letters"]


def run(folder: Path, kafka: Kafka, service: Service, count: int) -> None:
    case, start = demo_case(folder / "demo", buses=6500)
    lines = with_long_names(case, count)
    for path in [case / "generators.csv", *case.glob("load*"), *case.glob("renewables*")]:
        path.unlink()

    def publish(first_hour_mva: pd.Series, end: pd.Timestamp) -> None:
        table = f"time,{','.join(lines.index)}\n{start.isoformat()},"
        (case / "ratings.csv").write_text(table + ",".join(map(str, first_hour_mva)) + "\n")
        kafka.publish(case, f"--to={end.isoformat()}")

    end, corrected = start + 2 * HOUR, 1.125 * lines.static_mva
    publish(1.25 * lines.static_mva, start + HOUR)
    process = service.start(case, f"--until={end.isoformat()}", f"--outputs={','.join(OUTPUTS)}")
    eventually(lambda: "ampstream.out.ratings" in kafka.topics() and kafka.read("out.ratings"), 600)
    publish(corrected, end)
    service.expect_exit(process)

    assert_ratings_are_those_of_the_table(kafka, service)
    (revision,) = wholes(kafka, "out.revisions").values()
    changes = [change for change in revision["changes"] if change["quantity"] == "measured_mva"]
    assert {change["asset"]: change["now"] for change in changes} == corrected.to_dict()
    assert not kafka.read("out.dead-letters")
    assert all(alert["kind"] != "output-refused" for alert in kafka.values("out.alerts"))
    for topic in OUTPUTS[:3]:
        parts = [message.get("parts", 1) for message in wholes(kafka, f"out.{topic}").values()]
        print(f"{topic}: whole, in {parts} parts")
    print(f"checkpoint: {service.checkpoints()[-1].stat().st_size / 1e6:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lines", type=int, nargs="?", default=84_000)
    count = parser.parse_args().lines
    os.environ["AMPSTREAM_BIN"] = release_binary()
    with tempfile.TemporaryDirectory() as name, Kafka.of(Path(name) / "kafka") as kafka:
        service = Service(Path(name), kafka)
        try:
            run(Path(name), kafka, service, count)
        finally:
            service.kill_all()


if __name__ == "__main__":
    main()
