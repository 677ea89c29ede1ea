# Mutual TLS and SCRAM from existing Secrets, for the workers and for KEDA, behind a network policy.
kafka:
  bootstrapServers: kafka-0.kafka.svc:9093,kafka-1.kafka.svc:9093
  tls:
    enabled: true
    ca:
      secretName: kafka-ca
    client:
      secretName: speedread-certificate
      passwordKey: key-password
  sasl:
    enabled: true
    secretName: speedread-login
autoscaling:
  keda:
    enabled: true
networkPolicy:
  enabled: true
  scrapers:
    - namespaceSelector:
        matchLabels: {kubernetes.io/metadata.name: monitoring}
  brokers:
    - namespaceSelector:
        matchLabels: {kubernetes.io/metadata.name: kafka}
