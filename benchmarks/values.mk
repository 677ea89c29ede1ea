.PHONY: bench-values
bench-values: $(ENV) ## Measure dates and amounts, and refresh the tables in docs/values.md
	$(PYTHON) -m benchmarks.values --data $(DATA) --update docs/values.md
