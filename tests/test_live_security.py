"""TLS, SASL and ACLs on Apache Kafka, with no more permissions than the manual lists."""

import os
import subprocess

import pandas as pd
import pytest
from confluent_kafka.admin import (
    AclBinding,
    AclBindingFilter,
    NewTopic,
    ScramCredentialInfo,
    ScramMechanism,
    UserScramCredentialUpsertion,
)
from harness import ampstream, replay
from kafka_harness import Kafka
from live_harness import SERIES, Service, assert_same_results, eventually, free_address

pytestmark = pytest.mark.kafka

PASSWORD = "correct-horse"
SCRAM = "SCRAM-SHA-512"
# The small case has no wind farm and no cable.
INPUTS = [
    f"ampstream.in.{name.replace('_', '-')}"
    for name in SERIES
    if name not in ("farm_power", "cable_sensors")
]
OUTPUT = "ampstream.out.ratings"
RUN = ["--policy=q05", "--outputs=ratings"]
# The table in docs/operations.md#permissions, as (user, operation, topic).
LEAST_ACLS = {
    *(("engine", "READ", topic) for topic in INPUTS),
    ("engine", "WRITE", OUTPUT),
    *(("publisher", "WRITE", topic) for topic in INPUTS),
}


def wait_for(futures):
    return [future.result(60) for future in futures.values()]


class Secured:
    """A broker with a listener for SASL over TLS. The tests manage it on its plain listener."""

    def __init__(self, folder):
        self.folder, self.address = folder, free_address()
        self.certificate, key = folder / "certificate.pem", folder / "key.pem"
        request = ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=127.0.0.1"]
        request += ["-addext", "subjectAltName=IP:127.0.0.1"]
        command = ["openssl", *request, "-keyout", key, "-out", self.certificate]
        subprocess.run(command, check=True, capture_output=True)
        (folder / "keystore.pem").write_text(key.read_text() + self.certificate.read_text())

        module = "org.apache.kafka.common.security"
        settings = {
            "ssl.keystore.type": "PEM",
            "ssl.keystore.location": folder / "keystore.pem",
            "sasl.enabled.mechanisms": f"{SCRAM},PLAIN",
            f"listener.name.sasl_ssl.{SCRAM.lower()}.sasl.jaas.config": (
                f"{module}.scram.ScramLoginModule required;"
            ),
            "listener.name.sasl_ssl.plain.sasl.jaas.config": (
                f'{module}.plain.PlainLoginModule required user_engine="{PASSWORD}";'
            ),
            "listener.security.protocol.map": (
                "PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,SASL_SSL:SASL_SSL"
            ),
            "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
            "super.users": "User:ANONYMOUS",
        }
        self.kafka = Kafka.of(folder, settings=settings, listeners=[f"SASL_SSL://{self.address}"])

    def add_users(self, *names):
        admin, kind = self.kafka.admin(), ScramCredentialInfo(ScramMechanism.SCRAM_SHA_512, 4096)
        users = [UserScramCredentialUpsertion(name, kind, PASSWORD.encode()) for name in names]
        wait_for(admin.alter_user_scram_credentials(users))

    def create_topics(self):
        admin = self.kafka.admin()
        wait_for(admin.create_topics([NewTopic(name, 1) for name in [*INPUTS, OUTPUT]]))

    def allow_only(self, acls):
        admin = self.kafka.admin()
        every = AclBindingFilter("ANY", None, "ANY", None, None, "ANY", "ANY")
        bindings = [
            AclBinding("TOPIC", topic, "LITERAL", f"User:{user}", "*", operation, "ALLOW")
            for user, operation, topic in acls
        ]
        wait_for(admin.delete_acls([every]))
        wait_for(admin.create_acls(bindings))
        eventually(lambda: set(admin.describe_acls(every).result(60)) == set(bindings))

    def login(self, user, mechanism=SCRAM, trusted=True):
        """The option that gives a command all but the password."""
        properties = ["security.protocol=SASL_SSL", f"sasl.mechanism={mechanism}"]
        properties += [f"sasl.username={user}"]
        properties += [f"ssl.ca.location={self.certificate}"] if trusted else []
        path = self.folder / f"{user}.properties"
        path.write_text("\n".join(properties))
        return f"--kafka-properties={path}"

    def publish(self, case, *args):
        options = ["--brokers", self.address, self.login("publisher"), *args]
        ampstream("publish", case, *options, env=with_password(PASSWORD))


def with_password(password):
    return os.environ | {"AMPSTREAM_KAFKA_SASL_PASSWORD": password}


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    secured = Secured(tmp_path_factory.mktemp("secured"))
    with secured.kafka:
        secured.add_users("engine", "publisher")
        yield secured


@pytest.fixture
def secured(running):
    running.kafka.delete_topics()
    running.allow_only(LEAST_ACLS)
    return running


@pytest.fixture
def service(secured, tmp_path):
    with Service(tmp_path, secured) as service:
        yield service


@pytest.fixture(scope="module")
def replayed(small_case, start, tmp_path_factory):
    end = start + pd.Timedelta(hours=5)
    return replay(
        small_case, tmp_path_factory.mktemp("replayed"), RUN[0], f"--to={end.isoformat()}"
    )


@pytest.fixture
def run(small_case, replayed, secured, service):
    """Starts the service on five published hours."""
    secured.create_topics()
    secured.publish(small_case, f"--to={replayed.summary['to']}")

    def run(password=PASSWORD, **login):
        options = [*RUN, secured.login("engine", **login), f"--until={replayed.summary['to']}"]
        return service.start(small_case, *options, env=with_password(password))

    return run


def has_line_with(service, *words):
    return any(all(word in line for word in words) for line in service.log.splitlines())


@pytest.mark.parametrize("mechanism", [SCRAM, "PLAIN"])
def test_it_runs_with_the_least_acls(mechanism, run, replayed, secured, service):
    service.expect_exit(run(mechanism=mechanism))
    assert_same_results(service, replayed)
    assert len(secured.kafka.read("out.ratings")) == 5
    assert secured.kafka.topics().keys() == {*INPUTS, OUTPUT}
    assert PASSWORD not in service.log


def test_both_commands_create_their_topics_if_they_may(small_case, replayed, secured, service):
    writers = {(user, "CREATE", topic) for user, does, topic in LEAST_ACLS if does == "WRITE"}
    secured.allow_only(LEAST_ACLS | writers)
    end = replayed.summary["to"]
    secured.publish(small_case, f"--to={end}")
    options = [*RUN, secured.login("engine"), f"--until={end}"]
    service.run(small_case, *options, env=with_password(PASSWORD))
    assert len(secured.kafka.read("out.ratings")) == 5


@pytest.mark.parametrize("may_describe", [False, True])
def test_a_topic_that_may_not_be_read_is_named_and_waited_for(
    may_describe, run, replayed, secured, service
):
    topic = "ampstream.in.load"
    instead = {("engine", "DESCRIBE", topic)} if may_describe else set()
    secured.allow_only(LEAST_ACLS - {("engine", "READ", topic)} | instead)
    process = run()
    eventually(lambda: has_line_with(service, topic, "Read" if may_describe else "Describe"))
    eventually(lambda: service.status("/readyz") == 503)

    secured.allow_only(LEAST_ACLS)
    service.expect_exit(process)
    assert_same_results(service, replayed)


def test_a_topic_that_may_not_be_written_is_named_and_nothing_is_lost(
    run, replayed, secured, service
):
    secured.allow_only(LEAST_ACLS - {("engine", "WRITE", OUTPUT)} | {("engine", "READ", OUTPUT)})
    service.expect_exit(run(), status=1)
    assert has_line_with(service, OUTPUT, "Write"), service.log

    secured.allow_only(LEAST_ACLS)
    service.expect_exit(run())
    assert_same_results(service, replayed)
    assert len(dict(secured.kafka.read("out.ratings"))) == 5


def test_a_wrong_password_is_reported_and_not_logged(run, service):
    run(password="hunter2")
    eventually(lambda: "SASL authentication error" in service.log)
    assert service.status("/readyz") == 503
    assert "hunter2" not in service.log


def test_a_certificate_that_nobody_vouches_for_is_refused(run, service):
    run(trusted=False)
    eventually(lambda: "certificate verify failed" in service.log)
    assert service.status("/readyz") == 503
