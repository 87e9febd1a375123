# Spreads the engine over two processes. Their ports have no authentication, and are not published.

services:
  engine:
    command: --cluster engine:2101,worker:2101 --process 0
    # So that it is stopped first, and takes its last checkpoint with the worker's help.
    depends_on:
      worker: {condition: service_started}

  worker:
    image: ${AMPSTREAM_IMAGE:-ampstream:0.3.0}
    pull_policy: never
    # It only computes: it never calls Kafka, and keeps no state.
    entrypoint: serve run --brokers kafka:9092 ${AMPSTREAM_OPTIONS:-}
    command: --cluster engine:2101,worker:2101 --process 1
    restart: unless-stopped
    stop_grace_period: 1m
    volumes: ["${AMPSTREAM_CASE:-demo}:/case:ro"]
    init: true
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    depends_on:
      kafka: {condition: service_healthy}
