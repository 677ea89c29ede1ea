# The one source of the alerts. Compose mounts this file, and the chart narrows job="speedread" to
# its own release. Each rule has cases in tests/deploy/alert_cases.yaml.
groups:
  - name: speedread
    rules:
      # Lag comes from the workers, so when they are all gone no other rule can fire.
      - alert: SpeedReadNoWorkerReady
        expr: absent(speedread_ready{job="speedread"} == 1)
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: No SpeedRead worker is ready.
          description: For 5 minutes no worker has been both scraped and in the consumer group.
          runbook_url: docs/runbook.md#speedreadnoworkerready

      # Fires before the worker's own stall timeout of 5 minutes ends the process and its series.
      - alert: SpeedReadWorkerStalled
        expr: |
          sum by (namespace, job, pod) (speedread_consumer_lag_records{job="speedread"}) > 0
          and
          sum by (namespace, job, pod) (rate(speedread_articles_total{job="speedread"}[2m])) == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: A SpeedRead worker has records waiting and finishes none.
          description: "{{ $labels.pod }} finishes nothing. Records waiting: {{ $value | humanize }}."
          runbook_url: docs/runbook.md#speedreadworkerstalled

      # Averages ride out the gap that a rebalance leaves. One burst raises the difference for
      # under 15 minutes, so a backlog that is draining stays quiet.
      - alert: SpeedReadLagGrowing
        expr: |
          avg_over_time(sum by (namespace, job) (speedread_consumer_lag_records{job="speedread"})[5m:30s])
          -
          avg_over_time(sum by (namespace, job) (speedread_consumer_lag_records{job="speedread"})[5m:30s] offset 10m)
          > 100
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: Articles arrive faster than SpeedRead tags them.
          description: The lag grew by {{ $value | humanize }} records in the last 10 minutes.
          runbook_url: docs/runbook.md#speedreadlaggrowing

      - alert: SpeedReadDeadLettersHigh
        expr: |
          sum by (namespace, job) (rate(speedread_articles_total{job="speedread", outcome="dead_letter"}[10m]))
          /
          sum by (namespace, job) (rate(speedread_articles_total{job="speedread"}[10m]))
          > 0.05
          and
          sum by (namespace, job) (increase(speedread_articles_total{job="speedread", outcome="dead_letter"}[10m])) >= 5
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: SpeedRead refuses more than 5% of its input.
          description: "{{ $value | humanizePercentage }} of records go to the dead-letter topic."
          runbook_url: docs/runbook.md#speedreaddeadlettershigh

      - alert: SpeedReadLatencyHigh
        expr: |
          histogram_quantile(
            0.99,
            sum by (namespace, job, le) (rate(speedread_end_to_end_duration_seconds_bucket{job="speedread"}[5m]))
          ) > 2.5
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: Articles are slow to pass through SpeedRead.
          description: The 99th percentile from receipt to acknowledgement is {{ $value | humanizeDuration }}.
          runbook_url: docs/runbook.md#speedreadlatencyhigh

      # The usual share depends on the feed and the labels kept, so the feed is its own yardstick.
      # `<=` also catches a deployment that has never found an entity.
      - alert: SpeedReadEntitiesCollapsed
        expr: |
          sum by (namespace, job) (rate(speedread_entities_total{job="speedread"}[30m]))
          /
          sum by (namespace, job) (rate(speedread_tokens_total{job="speedread"}[30m]))
          <= 0.5 *
          sum by (namespace, job) (increase(speedread_entities_total{job="speedread"}[1d] offset 30m))
          /
          sum by (namespace, job) (increase(speedread_tokens_total{job="speedread"}[1d] offset 30m))
          and
          sum by (namespace, job) (increase(speedread_tokens_total{job="speedread"}[30m])) >= 10000
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: SpeedRead finds half its usual entities, or fewer.
          description: It finds {{ $value | printf "%.3f" }} entities per token.
          runbook_url: docs/runbook.md#speedreadentitiescollapsed
