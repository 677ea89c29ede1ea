BENCH_LIBRARY = $(PYTHON) -m benchmarks.library --data $(DATA)

.PHONY: bench bench-speed
bench-speed: $(ENV) ## Measure raw text to entities on one core
	$(BENCH_LIBRARY) throughput

bench: $(ENV) ## Measure the library beside its peers, and refresh docs/benchmarks.md and the chart
	$(BIN)/uv pip install --quiet --native-tls --python $(PYTHON) --group bench
	$(BENCH_LIBRARY) --update docs/benchmarks.md
