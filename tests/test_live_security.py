"""TLS and SASL. The test broker has neither, so a small gateway on loopback provides them."""

import os
import socket
import socketserver
import ssl
import struct
import subprocess
import threading
from contextlib import suppress
from types import SimpleNamespace

import pandas as pd
import pytest
from live_harness import eventually

PASSWORD = "correct-horse"
API_VERSIONS, SASL_HANDSHAKE, SASL_AUTHENTICATE = 18, 17, 36
AUTHENTICATION_FAILED = 58


def read_frame(stream):
    (size,) = struct.unpack(">i", stream.read(4))
    return stream.read(size)


def frame(content):
    return struct.pack(">i", len(content)) + content


def with_sasl_apis(response):
    """Adds both SASL requests, up to version 1, to the list in an ApiVersions v3 response."""
    entries = b"".join(
        struct.pack(">hhhb", key, 0, 1, 0) for key in (SASL_HANDSHAKE, SASL_AUTHENTICATE)
    )
    listed = [response[at : at + 7] for at in range(7, 7 * response[6], 7)]
    kept = [entry for entry in listed if entry[1] not in (SASL_HANDSHAKE, SASL_AUTHENTICATE)]
    merged = sorted([*kept, entries[:7], entries[7:]])
    return response[:6] + bytes([len(merged) + 1]) + b"".join(merged) + response[7 * response[6] :]


class Gateway(socketserver.BaseRequestHandler):
    """Ends TLS, checks SASL PLAIN, and passes the rest on under its own address."""

    def handle(self):
        with (
            suppress(OSError, struct.error),
            socket.create_connection(self.server.broker) as upstream,
        ):
            client = self.server.tls.wrap_socket(self.request, server_side=True)
            requests, responses = client.makefile("rb"), upstream.makefile("rb")
            theirs, ours = (
                b"127.0.0.1" + struct.pack(">i", port)
                for _, port in (self.server.broker, self.server.server_address)
            )
            authenticated = False
            while True:
                request = read_frame(requests)
                (key,), correlation = struct.unpack(">h", request[:2]), request[4:8]
                if key == SASL_HANDSHAKE:
                    response = correlation + struct.pack(">hih", 0, 1, 5) + b"PLAIN"
                elif key == SASL_AUTHENTICATE:
                    authenticated = request.endswith(f"\0engine\0{PASSWORD}".encode())
                    error = 0 if authenticated else AUTHENTICATION_FAILED
                    response = correlation + struct.pack(">hhiq", error, -1, 0, 0)
                elif authenticated or key == API_VERSIONS:
                    upstream.sendall(frame(request))
                    response = read_frame(responses).replace(theirs, ours)
                    response = with_sasl_apis(response) if key == API_VERSIONS else response
                else:
                    return
                client.sendall(frame(response))


@pytest.fixture
def secured(broker, service, tmp_path):
    """Points the service at the gateway, and gives the options for all but the password."""
    certificate, key = tmp_path / "broker.pem", tmp_path / "broker.key"
    subject = ["-subj", "/CN=127.0.0.1", "-addext", "subjectAltName=IP:127.0.0.1"]
    request = [
        "openssl",
        "req",
        "-x509",
        "-newkey",
        "rsa:2048",
        "-nodes",
        "-keyout",
        key,
        "-out",
        certificate,
    ]
    subprocess.run([*request, *subject], check=True, capture_output=True)
    properties = [
        "security.protocol=SASL_SSL",
        f"ssl.ca.location={certificate}",
        "sasl.mechanism=PLAIN",
        "sasl.username=engine",
    ]
    (tmp_path / "kafka.properties").write_text("\n".join(properties))

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Gateway) as server:
        server.daemon_threads, server.block_on_close = True, False
        server.broker = ("127.0.0.1", int(broker.address.split(":")[1]))
        server.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        server.tls.load_cert_chain(certificate, key)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        service.broker = SimpleNamespace(address=f"127.0.0.1:{server.server_address[1]}")
        yield ["--kafka-properties", tmp_path / "kafka.properties", "--outputs=ratings"]
        server.shutdown()


def with_password(password):
    return os.environ | {"AMPSTREAM_KAFKA_SASL_PASSWORD": password}


def test_it_runs_over_tls_with_a_password_from_the_environment(
    small_case, start, broker, service, secured
):
    end = (start + pd.Timedelta(hours=5)).isoformat()
    broker.publish(small_case, f"--to={end}")
    service.run(small_case, *secured, f"--until={end}", env=with_password(PASSWORD))
    assert len(broker.read("out.ratings")) == 5
    assert PASSWORD not in service.log


def test_a_wrong_password_is_reported_and_not_logged(small_case, service, secured):
    service.start(small_case, *secured, env=with_password("hunter2"))
    eventually(lambda: "SASL authentication error" in service.log)
    assert service.status("/readyz") == 503
    assert "hunter2" not in service.log
