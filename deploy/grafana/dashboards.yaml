apiVersion: 1
providers:
  - name: SpeedRead
    type: file
    options:
      path: /etc/grafana/dashboards
