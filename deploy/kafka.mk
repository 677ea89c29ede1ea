KAFKA_PORT ?= 9092

.PHONY: kafka demo chaos

kafka: $(ENV) ## Run a local Apache Kafka at 127.0.0.1:9092 (KAFKA_PORT picks another)
	@exec $(PYTHON) -m deploy.kafka --port $(KAFKA_PORT)

demo: $(ENV) ## Send sample articles through Kafka and the worker
	@exec $(PYTHON) -m deploy.kafka.demo

chaos: $(ENV) ## Strike workers and three brokers with 200 faults under load (CHAOS_SEED picks others)
	CI=true $(if $(UPDATE),CHAOS_PAGE=docs/guarantees.md) $(PYTHON) -m pytest -m chaos tests/worker
