"""The service on Apache Kafka, in the set-ups that people deploy."""

from harness import ALL_POLICIES
from live_harness import assert_same_results


def test_a_case_gives_the_tables_of_its_replay(small_case, small_run, kafka, kafka_service):
    kafka.publish(small_case)
    until = f"--until={small_run.summary['to']}"
    kafka_service.run(small_case, *ALL_POLICIES, until, "--outputs=ratings")
    assert_same_results(kafka_service, small_run)
    assert len(kafka.read("out.ratings")) == 12 * 24
