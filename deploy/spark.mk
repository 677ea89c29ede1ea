.PHONY: spark-test
spark-test: $(ENV) ## Run the manual's PySpark recipe on a local Spark; needs Java
	$(BIN)/uv pip install --quiet --native-tls --python $(PYTHON) --group spark
	$(PYTHON) -m pytest tests/spark_check.py
