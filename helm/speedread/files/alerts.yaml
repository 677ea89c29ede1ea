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
          runbook: docs/runbook.md#speedreadnoworkerready

      # Fires before the worker's own stall timeout of 5 minutes ends the process and its series.
      - alert: SpeedReadWorkerStalled
        expr: |
          sum by (namespace, job, pod) (speedread_consumer_lag_records{job="speedread"}) > 0
          and
          sum by (namespace, job, pod) (rate(speedread_articles_total{job="speedread"}[2m])) == 0
          unless
          sum by (namespace, job, pod) (speedread_open_transaction_records{job="speedread"})
          >=
          sum by (namespace, job, pod) (speedread_consumer_lag_records{job="speedread"})
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: A SpeedRead worker has records waiting and finishes none.
          description: "{{ $labels.pod }} finishes nothing. Records waiting: {{ $value | humanize }}."
          runbook: docs/runbook.md#speedreadworkerstalled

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
          runbook: docs/runbook.md#speedreadlaggrowing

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
          runbook: docs/runbook.md#speedreaddeadlettershigh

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
          runbook: docs/runbook.md#speedreadlatencyhigh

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
          runbook: docs/runbook.md#speedreadentitiescollapsed

      # A bad rollout leaves the old pods ready, so the first rule does not see it.
      - alert: SpeedReadWorkerUnready
        expr: |
          max by (namespace, job, pod) (speedread_ready{job="speedread"}) == 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: A SpeedRead worker stays unready.
          description: "{{ $labels.pod }} has been unready for 5 minutes."
          runbook: docs/runbook.md#speedreadworkerunready

      # A new pod finds a loss before its first scrape, which `increase` alone would miss.
      - alert: SpeedReadRecordsRemovedUnread
        expr: |
          sum by (namespace, job, topic) (
            (speedread_records_removed_unread_total{job="speedread"} unless speedread_records_removed_unread_total{job="speedread"} offset 1h)
            or increase(speedread_records_removed_unread_total{job="speedread"}[1h])
          ) > 0
        labels:
          severity: critical
        annotations:
          summary: Kafka removed articles before SpeedRead read them.
          description: "About {{ $value | humanize }} records of {{ $labels.topic }} in the last hour."
          runbook: docs/runbook.md#speedreadrecordsremovedunread

      - alert: SpeedReadInputReset
        expr: |
          sum by (namespace, job, topic) (
            (speedread_input_resets_total{job="speedread"} unless speedread_input_resets_total{job="speedread"} offset 1h)
            or increase(speedread_input_resets_total{job="speedread"}[1h])
          ) > 0
        labels:
          severity: warning
        annotations:
          summary: SpeedRead reads an input topic again from its start.
          description: "{{ $labels.topic }} was recreated or truncated in the last hour."
          runbook: docs/runbook.md#speedreadinputreset

      - alert: SpeedReadInputTruncated
        expr: |
          sum by (namespace, job, topic) (
            (speedread_input_truncations_total{job="speedread"} unless speedread_input_truncations_total{job="speedread"} offset 1h)
            or increase(speedread_input_truncations_total{job="speedread"}[1h])
          ) > 0
        labels:
          severity: warning
        annotations:
          summary: Kafka lost articles that SpeedRead had read.
          description: "{{ $labels.topic }} was truncated in the last hour."
          runbook: docs/runbook.md#speedreadinputtruncated

      # A busy producer always has some transaction open, but then the count keeps falling back.
      - alert: SpeedReadTransactionOpen
        expr: |
          sum by (namespace, job, pod) (
            speedread_open_transaction_records{job="speedread"} > 0
            and
            resets(speedread_open_transaction_records{job="speedread"}[5m]) == 0
          )
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: A producer's open transaction holds articles back from SpeedRead.
          description: "Records waiting at {{ $labels.pod }}: {{ $value | humanize }}."
          runbook: docs/runbook.md#speedreadtransactionopen

      - alert: SpeedReadBodiesUnread
        expr: |
          sum by (namespace, job) (rate(speedread_unread_bodies_total{job="speedread"}[30m]))
          /
          sum by (namespace, job) (rate(speedread_articles_total{job="speedread"}[30m]))
          > 0.05
          and
          sum by (namespace, job) (increase(speedread_unread_bodies_total{job="speedread"}[30m])) >= 5
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: SpeedRead tags articles without their bodies.
          description: "{{ $value | humanizePercentage }} have a likely body in a field that is not read."
          runbook: docs/runbook.md#speedreadbodiesunread

      - alert: SpeedReadWrongLanguage
        expr: |
          sum by (namespace, job) (rate(speedread_wrong_language_total{job="speedread"}[30m]))
          /
          sum by (namespace, job) (rate(speedread_articles_total{job="speedread"}[30m]))
          > 0.01
          and
          sum by (namespace, job) (increase(speedread_wrong_language_total{job="speedread"}[30m])) >= 5
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: SpeedRead tags articles with the model of another language.
          description: "{{ $value | humanizePercentage }} are plainly not in their model's language."
          runbook: docs/runbook.md#speedreadwronglanguage

      - alert: SpeedReadEntityListStale
        expr: |
          sum by (namespace, job) (speedread_entity_list_stale{job="speedread"}) > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: SpeedRead's entity list is faulty.
          description: "Pods that use an older list: {{ $value }}."
          runbook: docs/runbook.md#speedreadentityliststale
