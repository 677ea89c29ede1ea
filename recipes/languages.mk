.PHONY: languages bench-detection
languages: $(ENV) ## Build the table of common words that tells languages apart
	$(BIN)/uv pip install --quiet --native-tls --python $(PYTHON) --group languages
	$(PYTHON) -m recipes.languages

bench-detection: $(ENV) ## Measure the detection of languages, and the warning of a wrong one
	$(PYTHON) -m benchmarks.detection --data $(DATA)
