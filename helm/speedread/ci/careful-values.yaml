# The second reading on a stock image, whose pods download the encoders, scaled on CPU.
kafka:
  bootstrapServers: kafka.kafka.svc:9092
worker:
  careful: true
autoscaling:
  cpu:
    enabled: true
networkPolicy:
  enabled: true
