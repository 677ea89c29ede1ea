# For `promtool test rules`. Each alert fires for one feed and stays quiet for its look-alikes,
# which are told apart by namespace or pod.
rule_files:
  - ../../helm/speedread/files/alerts.yaml
evaluation_interval: 1m

tests:
  - name: a crash loop, whose series come and go
    interval: 1m
    input_series:
      - series: speedread_ready{job="speedread", pod="a"}
        values: 1x9 0 0 stale _ 0 0 stale _ 0 0 1 1
      - series: speedread_ready{job="speedread", pod="never-ready"}
        values: 0x9 stale
    alert_rule_test:
      - {alertname: SpeedReadNoWorkerReady, eval_time: 9m}
      - {alertname: SpeedReadNoWorkerReady, eval_time: 14m}
      - alertname: SpeedReadNoWorkerReady
        eval_time: 17m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: No SpeedRead worker is ready.
              description: For 5 minutes no worker has been both scraped and in the consumer group.
              runbook: docs/runbook.md#speedreadnoworkerready
      - {alertname: SpeedReadNoWorkerReady, eval_time: 21m}

  - name: a stalled pod beside a busy one, an idle one and one behind an open transaction
    interval: 30s
    input_series:
      - series: speedread_consumer_lag_records{job="speedread", namespace="news", pod="stalled"}
        values: 700x40
      - series: speedread_articles_total{job="speedread", namespace="news", pod="stalled"}
        values: 0+50x10 500x30
      - series: speedread_consumer_lag_records{job="speedread", namespace="news", pod="busy"}
        values: 90000x40
      - series: speedread_articles_total{job="speedread", namespace="news", pod="busy"}
        values: 0+50x40
      - series: speedread_consumer_lag_records{job="speedread", namespace="news", pod="idle"}
        values: 0x40
      - series: speedread_articles_total{job="speedread", namespace="news", pod="idle"}
        values: 500x40
      - series: speedread_consumer_lag_records{job="speedread", namespace="news", pod="held-back"}
        values: 700x40
      - series: speedread_open_transaction_records{job="speedread", namespace="news", pod="held-back"}
        values: 700x40
      - series: speedread_articles_total{job="speedread", namespace="news", pod="held-back"}
        values: 500x40
    alert_rule_test:
      - {alertname: SpeedReadWorkerStalled, eval_time: 8m}
      - alertname: SpeedReadWorkerStalled
        eval_time: 9m
        exp_alerts:
          - exp_labels: {severity: critical, job: speedread, namespace: news, pod: stalled}
            exp_annotations:
              summary: A SpeedRead worker has records waiting and finishes none.
              description: "stalled finishes nothing. Records waiting: 700."
              runbook: docs/runbook.md#speedreadworkerstalled

  - name: lag that grows through a rebalance, beside a steady lag and a burst that drains
    interval: 30s
    input_series:
      - series: speedread_consumer_lag_records{job="speedread", namespace="growing"}
        values: 0x39 0+100x19 stale 2100+100x80
      - series: speedread_consumer_lag_records{job="speedread", namespace="steady"}
        values: 5000x140
      - series: speedread_consumer_lag_records{job="speedread", namespace="burst"}
        values: 0x49 1000000-1000x90
    alert_rule_test:
      - {alertname: SpeedReadLagGrowing, eval_time: 35m}
      - alertname: SpeedReadLagGrowing
        eval_time: 50m
        exp_alerts:
          - exp_labels: {severity: warning, job: speedread, namespace: growing}
            exp_annotations:
              summary: Articles arrive faster than SpeedRead tags them.
              description: The lag grew by 2k records in the last 10 minutes.
              runbook: docs/runbook.md#speedreadlaggrowing
    promql_expr_test:
      - expr: count by (namespace) (count_over_time(ALERTS{alertname="SpeedReadLagGrowing", alertstate="firing"}[1h]))
        eval_time: 60m
        exp_samples:
          - {labels: '{namespace="growing"}', value: 1}

  - name: a broken feed beside a few bad records and a near-silent feed
    interval: 1m
    input_series:
      - series: speedread_articles_total{job="speedread", namespace="broken", outcome="annotated"}
        values: 0+80x30
      - series: speedread_articles_total{job="speedread", namespace="broken", outcome="dead_letter"}
        values: 0+20x30
      - series: speedread_articles_total{job="speedread", namespace="few", outcome="annotated"}
        values: 0+98x30
      - series: speedread_articles_total{job="speedread", namespace="few", outcome="dead_letter"}
        values: 0+2x30
      - series: speedread_articles_total{job="speedread", namespace="quiet", outcome="dead_letter"}
        values: 0+0.2x30
    alert_rule_test:
      - {alertname: SpeedReadDeadLettersHigh, eval_time: 9m}
      - alertname: SpeedReadDeadLettersHigh
        eval_time: 25m
        exp_alerts:
          - exp_labels: {severity: warning, job: speedread, namespace: broken}
            exp_annotations:
              summary: SpeedRead refuses more than 5% of its input.
              description: 20% of records go to the dead-letter topic.
              runbook: docs/runbook.md#speedreaddeadlettershigh

  - name: a slow tail of 2% beside one of 0.5%
    interval: 1m
    input_series:
      - series: speedread_end_to_end_duration_seconds_bucket{job="speedread", namespace="slow", le="2.5"}
        values: 0+980x20
      - series: speedread_end_to_end_duration_seconds_bucket{job="speedread", namespace="slow", le="5"}
        values: 0+1000x20
      - series: speedread_end_to_end_duration_seconds_bucket{job="speedread", namespace="slow", le="+Inf"}
        values: 0+1000x20
      - series: speedread_end_to_end_duration_seconds_bucket{job="speedread", namespace="fast", le="2.5"}
        values: 0+995x20
      - series: speedread_end_to_end_duration_seconds_bucket{job="speedread", namespace="fast", le="+Inf"}
        values: 0+1000x20
    alert_rule_test:
      - {alertname: SpeedReadLatencyHigh, eval_time: 9m}
      - alertname: SpeedReadLatencyHigh
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning, job: speedread, namespace: slow}
            exp_annotations:
              summary: Articles are slow to pass through SpeedRead.
              description: The 99th percentile from receipt to acknowledgement is 3.75s.
              runbook: docs/runbook.md#speedreadlatencyhigh

  - name: a collapse and a feed that never had entities, beside a dip, a sparse feed and a night
    interval: 1m
    input_series:
      - series: speedread_tokens_total{job="speedread", namespace="collapsed"}
        values: 0+10000x300
      - series: speedread_entities_total{job="speedread", namespace="collapsed"}
        values: 0+600x239 144000+60x60
      - series: speedread_tokens_total{job="speedread", namespace="never"}
        values: 0x239 0+10000x60
      - series: speedread_entities_total{job="speedread", namespace="never"}
        values: 0x300
      - series: speedread_tokens_total{job="speedread", namespace="dip"}
        values: 0+10000x300
      - series: speedread_entities_total{job="speedread", namespace="dip"}
        values: 0+600x239 144000+400x60
      - series: speedread_tokens_total{job="speedread", namespace="sparse"}
        values: 0+10000x300
      - series: speedread_entities_total{job="speedread", namespace="sparse"}
        values: 0+10x300
      - series: speedread_tokens_total{job="speedread", namespace="night"}
        values: 0+10000x239 2400000+10x60
      - series: speedread_entities_total{job="speedread", namespace="night"}
        values: 0+600x239 144000x60
    alert_rule_test:
      - {alertname: SpeedReadEntitiesCollapsed, eval_time: 4h}
      - alertname: SpeedReadEntitiesCollapsed
        eval_time: 5h
        exp_alerts:
          - exp_labels: {severity: warning, job: speedread, namespace: collapsed}
            exp_annotations:
              summary: &collapsed SpeedRead finds half its usual entities, or fewer.
              description: It finds 0.006 entities per token.
              runbook: docs/runbook.md#speedreadentitiescollapsed
          - exp_labels: {severity: warning, job: speedread, namespace: never}
            exp_annotations:
              summary: *collapsed
              description: It finds 0.000 entities per token.
              runbook: docs/runbook.md#speedreadentitiescollapsed

  - name: a pod that stays unready, beside one that starts slowly
    interval: 1m
    input_series:
      - series: speedread_ready{job="speedread", pod="new"}
        values: 1 0x20
      - series: speedread_ready{job="speedread", pod="slow"}
        values: 0x3 1x20
    alert_rule_test:
      - {alertname: SpeedReadWorkerUnready, eval_time: 5m}
      - alertname: SpeedReadWorkerUnready
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, job: speedread, pod: new}
            exp_annotations:
              summary: A SpeedRead worker stays unready.
              description: "new has been unready for 5 minutes."
              runbook: docs/runbook.md#speedreadworkerunready

  - name: a loss under a running pod, and one before a pod's first scrape
    interval: 1m
    input_series:
      - series: speedread_records_removed_unread_total{job="speedread", topic="running"}
        values: 0x69 80x130
      - series: speedread_records_removed_unread_total{job="speedread", topic="new"}
        values: _x70 300x130
      - series: speedread_records_removed_unread_total{job="speedread", topic="whole"}
        values: 0x200
    alert_rule_test:
      - {alertname: SpeedReadRecordsRemovedUnread, eval_time: 69m}
      - {alertname: SpeedReadRecordsRemovedUnread, eval_time: 140m}
      - alertname: SpeedReadRecordsRemovedUnread
        eval_time: 75m
        exp_alerts:
          - exp_labels: {severity: critical, job: speedread, topic: running}
            exp_annotations:
              summary: Kafka removed articles before SpeedRead read them.
              description: "About 80 records of running in the last hour."
              runbook: docs/runbook.md#speedreadrecordsremovedunread
          - exp_labels: {severity: critical, job: speedread, topic: new}
            exp_annotations:
              summary: Kafka removed articles before SpeedRead read them.
              description: "About 300 records of new in the last hour."
              runbook: docs/runbook.md#speedreadrecordsremovedunread

  - name: a recreated topic
    interval: 1m
    input_series:
      - series: speedread_input_resets_total{job="speedread", topic="recreated"}
        values: 0x9 3x100
      - series: speedread_input_resets_total{job="speedread", topic="whole"}
        values: 0x110
    alert_rule_test:
      - {alertname: SpeedReadInputReset, eval_time: 9m}
      - {alertname: SpeedReadInputReset, eval_time: 80m}
      - alertname: SpeedReadInputReset
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning, job: speedread, topic: recreated}
            exp_annotations:
              summary: SpeedRead reads an input topic again from its start.
              description: "recreated was recreated or truncated in the last hour."
              runbook: docs/runbook.md#speedreadinputreset

  - name: an unclean election, which is forgotten after an hour
    interval: 1m
    input_series:
      - series: speedread_input_truncations_total{job="speedread", topic="cut"}
        values: 0x70 1x100
      - series: speedread_input_truncations_total{job="speedread", topic="whole"}
        values: 0x170
    alert_rule_test:
      - {alertname: SpeedReadInputTruncated, eval_time: 65m}
      - alertname: SpeedReadInputTruncated
        eval_time: 75m
        exp_alerts:
          - exp_labels: {severity: warning, job: speedread, topic: cut}
            exp_annotations:
              summary: Kafka lost articles that SpeedRead had read.
              description: "cut was truncated in the last hour."
              runbook: docs/runbook.md#speedreadinputtruncated
      - {alertname: SpeedReadInputTruncated, eval_time: 140m}

  - name: a transaction that stays open, beside a busy transactional producer
    interval: 1m
    input_series:
      - series: speedread_open_transaction_records{job="speedread", pod="stuck"}
        values: 0x4 100+50x20
      - series: speedread_open_transaction_records{job="speedread", pod="busy"}
        values: 40 70 20 90 30 60 80 10 50 70 20 40 90
    alert_rule_test:
      - {alertname: SpeedReadTransactionOpen, eval_time: 9m}
      - alertname: SpeedReadTransactionOpen
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: critical, job: speedread, pod: stuck}
            exp_annotations:
              summary: A producer's open transaction holds articles back from SpeedRead.
              description: "Records waiting at stuck: 400."
              runbook: docs/runbook.md#speedreadtransactionopen

  - name: a feed whose bodies have moved, beside one with a few odd articles
    interval: 1m
    input_series:
      - series: speedread_articles_total{job="speedread", namespace="moved"}
        values: 0+100x60
      - series: speedread_unread_bodies_total{job="speedread", namespace="moved"}
        values: 0+40x60
      - series: speedread_articles_total{job="speedread", namespace="odd"}
        values: 0+100x60
      - series: speedread_unread_bodies_total{job="speedread", namespace="odd"}
        values: 0+2x60
    alert_rule_test:
      - {alertname: SpeedReadBodiesUnread, eval_time: 10m}
      - alertname: SpeedReadBodiesUnread
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: warning, job: speedread, namespace: moved}
            exp_annotations:
              summary: SpeedRead tags articles without their bodies.
              description: "40% have a likely body in a field that is not read."
              runbook: docs/runbook.md#speedreadbodiesunread

  - name: a feed that gains another language, beside a stray article and a trickle
    interval: 1m
    input_series:
      - series: speedread_articles_total{job="speedread", namespace="mixed"}
        values: 0+100x60
      - series: speedread_wrong_language_total{job="speedread", namespace="mixed", language="en"}
        values: 0+3x60
      - series: speedread_articles_total{job="speedread", namespace="stray"}
        values: 0+1x60
      - series: speedread_wrong_language_total{job="speedread", namespace="stray", language="en"}
        values: 0x20 1x40
      - series: speedread_articles_total{job="speedread", namespace="trickle"}
        values: 0+1000x60
      - series: speedread_wrong_language_total{job="speedread", namespace="trickle", language="en"}
        values: 0+1x60
    alert_rule_test:
      - {alertname: SpeedReadWrongLanguage, eval_time: 10m}
      - alertname: SpeedReadWrongLanguage
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: warning, job: speedread, namespace: mixed}
            exp_annotations:
              summary: SpeedRead tags articles with the model of another language.
              description: "3% are plainly not in their model's language."
              runbook: docs/runbook.md#speedreadwronglanguage

  - name: a faulty list, beside one that is soon mended
    interval: 1m
    input_series:
      - series: speedread_entity_list_stale{job="speedread", namespace="faulty"}
        values: 0 1x20
      - series: speedread_entity_list_stale{job="speedread", namespace="mended"}
        values: 0 1 1 0x20
    alert_rule_test:
      - {alertname: SpeedReadEntityListStale, eval_time: 4m}
      - alertname: SpeedReadEntityListStale
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, job: speedread, namespace: faulty}
            exp_annotations:
              summary: SpeedRead's entity list is faulty.
              description: "Pods that use an older list: 1."
              runbook: docs/runbook.md#speedreadentityliststale
