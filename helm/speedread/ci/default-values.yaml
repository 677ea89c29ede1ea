kafka:
  bootstrapServers: kafka.kafka.svc:9092
