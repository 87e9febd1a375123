# Kafka, the engine, a publisher that plays a case, Prometheus and Grafana. See docs/deploying.md.

x-ampstream: &ampstream
  image: ${AMPSTREAM_IMAGE:-ampstream:0.3.0}
  pull_policy: never
  volumes:
    - ${AMPSTREAM_CASE:-demo}:/case:ro
    - state:/state
  environment:
    AMPSTREAM_CASE: ${AMPSTREAM_CASE:-}
  restart: unless-stopped
  init: true
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  kafka:
    image: ${KAFKA_IMAGE:-apache/kafka:4.1.1}
    restart: unless-stopped
    ports: ["127.0.0.1:${KAFKA_PORT:-29092}:29092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    # One setting here drops all of the image's own, so the list is complete.
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_INTER_BROKER_LISTENER_NAME: INTERNAL
      KAFKA_LISTENERS: INTERNAL://:9092,CONTROLLER://:9093,HOST://:29092
      KAFKA_ADVERTISED_LISTENERS: INTERNAL://kafka:9092,HOST://127.0.0.1:${KAFKA_PORT:-29092}
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INTERNAL:PLAINTEXT,CONTROLLER:PLAINTEXT,HOST:PLAINTEXT
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: "0"
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      # Each partition keeps its last 64 MiB, and up to one segment more.
      KAFKA_LOG_RETENTION_BYTES: ${KAFKA_RETENTION_BYTES:-67108864}
      KAFKA_LOG_SEGMENT_BYTES: "16777216"
      KAFKA_LOG_RETENTION_CHECK_INTERVAL_MS: "5000"
      KAFKA_HEAP_OPTS: -Xms128m -Xmx1g
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, "kafka:9092"]
      interval: 10s
      timeout: 20s
      start_period: 2m

  engine:
    <<: *ampstream
    build:
      context: .
      dockerfile: deploy/Dockerfile
      args:
        BASE_IMAGE: ${BASE_IMAGE:-debian:bookworm-20261005-slim}
        RUST_IMAGE: ${RUST_IMAGE:-rust:1.95.0-bookworm}
        RELEASE_OPTIONS: ${RELEASE_OPTIONS:-}
    entrypoint: serve run --brokers kafka:9092 --listen 0.0.0.0:9464 ${AMPSTREAM_OPTIONS:-}
    stop_grace_period: 1m
    ports: ["127.0.0.1:${ENGINE_PORT:-9464}:9464"]
    depends_on:
      kafka: {condition: service_healthy}
    healthcheck:
      test: [CMD, is-ready]
      interval: 5s
      timeout: 5s
      start_period: 2m

  publisher:
    <<: *ampstream
    entrypoint: serve publish --brokers kafka:9092 --speed ${AMPSTREAM_SPEED:-1800}
    depends_on:
      engine: {condition: service_healthy}

  prometheus:
    image: ${PROMETHEUS_IMAGE:-prom/prometheus:v3.13.2}
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      # A backfilled year is old, and has one sample an hour.
      - --storage.tsdb.retention.time=100y
      - --storage.tsdb.retention.size=20GB
      - --query.lookback-delta=61m
    restart: unless-stopped
    ports: ["127.0.0.1:${PROMETHEUS_PORT:-9090}:9090"]
    volumes:
      - ./deploy/prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9090/-/ready"]
      interval: 5s
      timeout: 5s
      start_period: 2m

  grafana:
    image: ${GRAFANA_IMAGE:-grafana/grafana:11.6.16}
    restart: unless-stopped
    ports: ["127.0.0.1:${GRAFANA_PORT:-3000}:3000"]
    volumes:
      - ./deploy/grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ./deploy/grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
    environment:
      # Visitors may look, and there is no account: an empty password would fall back to "admin".
      GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION: "true"
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      GF_AUTH_BASIC_ENABLED: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/risk.json
      # It calls nobody.
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES: "false"
      GF_NEWS_NEWS_FEED_ENABLED: "false"
      GF_PLUGINS_PREINSTALL_DISABLED: "true"
      GF_PLUGINS_PUBLIC_KEY_RETRIEVAL_DISABLED: "true"
      GF_SECURITY_DISABLE_GRAVATAR: "true"
    depends_on:
      prometheus: {condition: service_healthy}
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]
      interval: 10s
      timeout: 5s
      start_period: 2m

volumes:
  # Docker fills it from the image's /case.
  demo:
  state:
  kafka:
  prometheus:
