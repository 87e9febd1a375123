# For `promtool test rules`. Each alert is seen both quiet and firing.
rule_files: [alerts.yml]

tests:
  - name: a line at its rating is congested, and one above it overloaded
    interval: 1m
    input_series:
      - {series: 'ampstream_line_loading_ratio{line="L1",policy="q05"}', values: 1.0000001 1.2}
    alert_rule_test:
      - {alertname: LineOverloaded, eval_time: 0m}
      - alertname: LineOverloaded
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: critical, line: L1, policy: q05}
            exp_annotations: {summary: Line L1 carries 120% of its rating under q05.}

  - name: the engine's own alerts are passed on, each under its own name
    interval: 1m
    input_series:
      - {series: 'ampstream_alerts_active{kind="cable-over-limit"}', values: 0 1 0 0 0 0}
      - {series: 'ampstream_alerts_active{kind="load-shed"}', values: 0 0 2 0 0 0}
      - {series: 'ampstream_alerts_active{kind="solve-not-optimal"}', values: 0 0 0 1 0 0}
      - {series: 'ampstream_alerts_active{kind="insecure"}', values: 0 0 0 1 0 0}
      - {series: 'ampstream_alerts_active{kind="exceedance-drift"}', values: 0 0 0 0 1 0}
      - {series: 'ampstream_alerts_active{kind="case-changed"}', values: 1 0 0 0 0 0}
    alert_rule_test:
      - alertname: CableOverLimit
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: critical, kind: cable-over-limit}
            exp_annotations: {summary: A cable has passed its limit of temperature or of temperature drop.}
      - {alertname: CableOverLimit, eval_time: 2m}
      - alertname: LoadShed
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical, kind: load-shed}
            exp_annotations: {summary: A policy sheds load.}
      - {alertname: LoadShed, eval_time: 3m}
      - alertname: DispatchUnsafe
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, kind: solve-not-optimal}
            exp_annotations: {summary: A dispatch is flagged solve-not-optimal.}
          - exp_labels: {severity: critical, kind: insecure}
            exp_annotations: {summary: A dispatch is flagged insecure.}
      - {alertname: DispatchUnsafe, eval_time: 4m}
      - alertname: RiskDrifted
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: warning, kind: exceedance-drift}
            exp_annotations: {summary: "A low quantile is exceeded far more, or far less, often than it states."}
      - {alertname: RiskDrifted, eval_time: 5m}
      - alertname: CaseChanged
        eval_time: 0m
        exp_alerts:
          - exp_labels: {severity: info, kind: case-changed}
            exp_annotations: {summary: "The engine has resumed with another case, model or policy. Its log says what changed."}
      - {alertname: CaseChanged, eval_time: 1m}

  - name: lost messages fire at once
    interval: 1m
    input_series:
      - {series: 'ampstream_alerts_active{kind="input-lost"}', values: 0 1}
    alert_rule_test:
      - {alertname: MessagesLost, eval_time: 0m}
      - alertname: MessagesLost
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: warning, kind: input-lost}
            exp_annotations: {summary: "Messages may be lost in Kafka: input-lost. The engine's log says which."}

  - name: a hot conductor and a high risk fire at once, and a suspect sensor once it lasts
    interval: 1m
    input_series:
      - {series: 'ampstream_alerts_active{kind="conductor-over-limit"}', values: 0 1 0 0}
      - {series: 'ampstream_alerts_active{kind="thermal-risk"}', values: 0 0 1 0}
      - {series: 'ampstream_alerts_active{kind="suspect-reading"}', values: 1x200}
    alert_rule_test:
      - {alertname: ConductorTooHot, eval_time: 0m}
      - alertname: ConductorTooHot
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: critical, kind: conductor-over-limit}
            exp_annotations: {summary: "A line's sensor reports conductor-over-limit."}
      - {alertname: ThermalRiskHigh, eval_time: 1m}
      - alertname: ThermalRiskHigh
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical, kind: thermal-risk}
            exp_annotations: {summary: "At left-out stations, ratings are too high over twice as often as stated."}
      - {alertname: SuspectReadings, eval_time: 60m}
      - alertname: SuspectReadings
        eval_time: 190m
        exp_alerts:
          - exp_labels: {severity: warning, kind: suspect-reading}
            exp_annotations: {summary: "A sensor of a station, a line or a cable is not believed."}

  - name: a few fallbacks pass, and many do not
    interval: 1m
    input_series:
      - {series: 'ampstream_lines{source="weather"}', values: 95x29 75x30}
      - {series: 'ampstream_lines{source="ambient"}', values: 5x29 20x30}
      - {series: 'ampstream_lines{source="static"}', values: 0x29 5x30}
    alert_rule_test:
      - {alertname: RatingsOnFallback, eval_time: 25m}
      - {alertname: RatingsOnFallback, eval_time: 40m}
      - alertname: RatingsOnFallback
        eval_time: 50m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: 25% of the lines have neither a measured rating nor their weather.}

  - name: outages count after two minutes
    interval: 1m
    input_series:
      - {series: 'up{job="ampstream"}', values: 1 0 0 0}
      - {series: ampstream_broker_up, values: 1 0 0 0}
    alert_rule_test:
      - {alertname: EngineDown, eval_time: 2m}
      - {alertname: BrokerDown, eval_time: 2m}
      - alertname: EngineDown
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, job: ampstream}
            exp_annotations: {summary: "The engine does not answer, so no ratings are issued."}
      - alertname: BrokerDown
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "The engine cannot reach Kafka, so no ratings are issued."}

  - name: an hour between closings is usual, from the start on
    interval: 1m
    input_series:
      - {series: ampstream_event_time_seconds, values: 0x59 3600x59 7200x100}
    alert_rule_test:
      - {alertname: NothingCloses, eval_time: 30m}
      - {alertname: NothingCloses, eval_time: 119m}
      - {alertname: NothingCloses, eval_time: 190m}
      - alertname: NothingCloses
        eval_time: 200m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "No interval has closed for 75 minutes, so the last ratings are out of date."}

  - name: missing and bad input
    interval: 1m
    input_series:
      - {series: 'ampstream_alerts_active{kind="silent-station"}', values: 0 1x30}
      - {series: 'ampstream_dead_letters_total{topic="in.load",reason="malformed"}', values: 0x4 3x30}
    alert_rule_test:
      - {alertname: InputSilent, eval_time: 10m}
      - alertname: InputSilent
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, kind: silent-station}
            exp_annotations: {summary: "Input is missing: silent-station."}
      - alertname: InputSetAside
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: warning, topic: in.load, reason: malformed}
            exp_annotations: {summary: Messages of in.load are set aside as malformed.}
      - {alertname: InputSetAside, eval_time: 30m}
