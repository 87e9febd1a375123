# The engine judges most conditions itself, interval by interval; docs/operations.md lists them.
groups:
  - name: ampstream-risk
    rules:
      - alert: LineOverloaded
        # A congested line is dispatched to exactly its rating.
        expr: ampstream_line_loading_ratio > 1.001
        labels: {severity: critical}
        annotations:
          summary: "Line {{ $labels.line }} carries {{ $value | humanizePercentage }} of its rating under {{ $labels.policy }}."
      - alert: ConductorTooHot
        expr: ampstream_alerts_active{kind=~"conductor-over-limit|conductor-hotter-than-rated"} > 0
        labels: {severity: critical}
        annotations:
          summary: "A line's sensor reports {{ $labels.kind }}."
      - alert: ThermalRiskHigh
        expr: ampstream_alerts_active{kind="thermal-risk"} > 0
        labels: {severity: critical}
        annotations:
          summary: At left-out stations, ratings are too high over twice as often as stated.
      - alert: SuspectReadings
        expr: ampstream_alerts_active{kind="suspect-reading"} > 0
        for: 3h
        labels: {severity: warning}
        annotations:
          summary: A sensor of a station, a line or a cable is not believed.
      - alert: CableOverLimit
        expr: ampstream_alerts_active{kind="cable-over-limit"} > 0
        labels: {severity: critical}
        annotations:
          summary: A cable has passed its limit of temperature or of temperature drop.
      - alert: LoadShed
        expr: ampstream_alerts_active{kind="load-shed"} > 0
        labels: {severity: critical}
        annotations:
          summary: A policy sheds load.
      - alert: DispatchUnsafe
        expr: ampstream_alerts_active{kind=~"solve-not-optimal|insecure"} > 0
        labels: {severity: critical}
        annotations:
          summary: "A dispatch is flagged {{ $labels.kind }}."
      - alert: RiskDrifted
        expr: ampstream_alerts_active{kind="exceedance-drift"} > 0
        labels: {severity: warning}
        annotations:
          summary: A low quantile is exceeded far more, or far less, often than it states.
      - alert: RatingsOnFallback
        expr: >-
          sum without (source) (ampstream_lines{source=~"ambient|seasonal|static"})
          / sum without (source) (ampstream_lines) > 0.1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of the lines have neither a measured rating nor their weather."

  - name: ampstream-engine
    rules:
      - alert: EngineDown
        expr: up{job="ampstream"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: The engine does not answer, so no ratings are issued.
      - alert: BrokerDown
        expr: ampstream_broker_up == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: The engine cannot reach Kafka, so no ratings are issued.
      - alert: NothingCloses
        # An interval is an hour at most, and closes five minutes late.
        expr: changes(ampstream_event_time_seconds[75m]) == 0 and ampstream_event_time_seconds offset 75m
        labels: {severity: critical}
        annotations:
          summary: No interval has closed for 75 minutes, so the last ratings are out of date.
      - alert: InputSilent
        expr: ampstream_alerts_active{kind=~"silent-.*|unknown-farm-power"} > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Input is missing: {{ $labels.kind }}."
      - alert: MessagesLost
        expr: ampstream_alerts_active{kind=~"input-lost|topic-replaced|output-refused"} > 0
        labels: {severity: warning}
        annotations:
          summary: "Messages may be lost in Kafka: {{ $labels.kind }}. The engine's log says which."
      - alert: CaseChanged
        expr: ampstream_alerts_active{kind="case-changed"} > 0
        labels: {severity: info}
        annotations:
          summary: The engine has resumed with another case, model or policy. Its log says what changed.
      - alert: InputSetAside
        expr: increase(ampstream_dead_letters_total[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "Messages of {{ $labels.topic }} are set aside as {{ $labels.reason }}."
