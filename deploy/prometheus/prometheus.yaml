# For the Compose stack.
global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files:
  - alerts.yaml

scrape_configs:
  - job_name: speedread
    # Compose's DNS gives an address for each replica, so `--scale worker=3` needs no change here.
    dns_sd_configs:
      - names: [worker]
        type: A
        port: 9464
        refresh_interval: 5s
    # The dashboard and the alerts group by the labels that Kubernetes discovery would add.
    relabel_configs:
      - target_label: namespace
        replacement: compose
      - target_label: pod
        source_labels: [__address__]
        regex: (.+):\d+
        replacement: worker-$1
