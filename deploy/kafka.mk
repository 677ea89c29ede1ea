KAFKA_PORT ?= 9092

.PHONY: kafka demo chaos

kafka: $(ENV) ## Run a local Apache Kafka at 127.0.0.1:9092 (KAFKA_PORT picks another)
	@exec $(PYTHON) -m deploy.kafka --port $(KAFKA_PORT)

demo: $(ENV) ## Send sample articles through Kafka and the worker
	@exec $(PYTHON) -m deploy.kafka.demo

chaos: $(ENV) ## Kill the leader of a three-broker cluster under a running worker
	CI=true $(PYTHON) -m pytest -m chaos tests/worker
