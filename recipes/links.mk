.PHONY: links bench-links
links: $(ENV) ## Build the tables of links
	$(BIN)/uv pip install --quiet --native-tls --python $(PYTHON) --group links
	$(PYTHON) -m recipes.links --data $(DATA)

bench-links: $(ENV) ## Measure linking, and refresh the table in docs/linking.md
	$(PYTHON) -m benchmarks.links --data $(DATA) --update docs/linking.md
