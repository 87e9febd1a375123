"""Kills the live service again and again on Apache Kafka, and compares its results with a replay.

usage: PYTHONPATH=tests python benches/kills.py [--kills N] [--services N]

A small synthetic case is published first, so that the service is never idle. Whenever it gets to
the end of the case, its tables and messages are checked, and it starts anew.
"""

import argparse
import math
import os
import random
import signal
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

from harness import Run, replay, synthetic_case
from kafka_harness import Kafka
from live_harness import Service, assert_same_results, latest_of
from measure import release_binary

DAYS = 20
POLICIES = ["--policy=q05", "--policy=static"]
# So short that the service spends about as long on checkpoints as on its work.
CHECKPOINT_S = 0.01
# Most kills come up to this long after a run has first saved new rows, and the rest before that.
MOST_DELAY_S = 0.1
SHARE_AT_START = 0.1


class Trial:
    """The runs that take one pair of folders through the case."""

    def __init__(
        self, service: Service, name: str, case: Path, replayed: Run, rng: random.Random
    ) -> None:
        self.service, self.case, self.replayed, self.rng = service, case, replayed, rng
        self.options = [*POLICIES, "--outputs=redispatch", f"--topic-prefix=ampstream.{name}"]
        self.end = datetime.fromisoformat(replayed.summary["to"])
        self.topic, self.start_s = f"{name}.out.redispatch", 0.5

    def kill(self) -> str | None:
        """Starts and kills the service, and says what it was doing, unless it has finished."""
        service, rng = self.service, self.rng
        options = [f"--checkpoint-seconds={CHECKPOINT_S}", f"--workers={rng.randint(1, 3)}"]
        # The last hour is left to `finish`, so that every kill is followed by more work.
        options.append(f"--until={(self.end - timedelta(hours=1)).isoformat()}")
        saved, started_ns = self.saved_until(), time.time_ns()
        process = service.start(self.case, *self.options, *options)
        at_start = rng.random() < SHARE_AT_START
        if at_start:
            time.sleep(rng.uniform(0, self.start_s))
        else:
            while self.saved_until() == saved and process.poll() is None:
                time.sleep(0.01)
            self.start_s = (time.time_ns() - started_ns) / 1e9
            time.sleep(rng.uniform(0, MOST_DELAY_S))
        process.kill()
        if process.wait() != -signal.SIGKILL:
            service.expect_exit(process)
            return None

        for folder, what in ((service.state, "a checkpoint"), (service.folder, "a result file")):
            draft = folder / ".writing"
            if draft.exists() and draft.stat().st_mtime_ns > started_ns:
                return f"with {what} half written"
        return "while starting or resuming" if at_start else "at other moments of work"

    def saved_until(self) -> str | None:
        exists = (self.service.folder / "summary.json").exists()
        return self.service.summary["to"] if exists else None

    def finish(self) -> Counter[str]:
        """Lets the service reach the end, checks all that it wrote, and counts that."""
        self.service.run(self.case, *self.options, f"--until={self.end.isoformat()}")
        assert_same_results(self.service, self.replayed)
        sent = self.service.broker.read(self.topic)
        different = len(latest_of(sent))
        if different != len(POLICIES) * 24 * DAYS:
            raise RuntimeError(f"there are {different} different redispatch messages")
        rows = sum(len(self.service.table(name)) for name in self.replayed.tables())
        return Counter(rows=rows, messages=different, repeated=len(sent) - different, passes=1)


def torment(kafka: Kafka, case: Path, replayed: Run, kills: int, seed: int) -> Counter[str]:
    """Kills one service, which has topics of its own. Counts the kills and what was checked."""
    name, rng, counts = f"service{seed}", random.Random(seed), Counter[str]()
    kafka.publish(case, f"--topic-prefix=ampstream.{name}")
    while counts["kills"] < kills:
        with tempfile.TemporaryDirectory() as folder, Service(Path(folder), kafka) as service:
            trial = Trial(service, name, case, replayed, rng)
            while counts["kills"] < kills and (moment := trial.kill()):
                counts.update(["kills", f"kills {moment}"])
            counts += trial.finish()
        kafka.delete_topics([f"ampstream.{trial.topic}"])
        print(f"{name} equals the replay after {counts['kills']} kills", flush=True)
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=1000)
    parser.add_argument("--services", type=int, default=4, help="how many run side by side")
    args = parser.parse_args()
    os.environ["AMPSTREAM_BIN"] = release_binary()

    with tempfile.TemporaryDirectory() as scratch, Kafka.of(Path(scratch) / "kafka") as kafka:
        case = synthetic_case(Path(scratch), DAYS)
        replayed = replay(case, Path(scratch) / "replayed", *POLICIES)
        each = partial(torment, kafka, case, replayed, math.ceil(args.kills / args.services))
        with ThreadPoolExecutor(args.services) as threads:
            counts = sum(threads.map(each, range(args.services)), Counter[str]())
    for what, count in sorted(counts.items()):
        print(f"{count:>9,} {what}")


if __name__ == "__main__":
    main()
