KAFKA_PORT ?= 9092

.PHONY: kafka demo chaos

kafka: $(ENV) ## Run a local Apache Kafka at 127.0.0.1:9092 (KAFKA_PORT picks another)
	@exec $(PYTHON) -m deploy.kafka --port $(KAFKA_PORT)

demo: $(ENV) ## Send sample articles through Kafka and the worker
	@exec $(PYTHON) -m deploy.kafka.demo

# CHAOS_SEED may list several seeds, with CHAOS_FAULTS faults each. CHAOS_CAREFUL=1 turns on the second
# reading, and KAFKA_VERSION picks another Kafka.
chaos: $(ENV) ## Test elections, and strike workers, links and three brokers with 200 faults under load
	CI=true $(if $(UPDATE),CHAOS_PAGE=docs/guarantees.md) $(PYTHON) -m pytest -m chaos tests/worker
