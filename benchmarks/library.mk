BENCH_LIBRARY = $(PYTHON) -m benchmarks.library --data $(DATA)

.PHONY: bench bench-speed
bench-speed: $(ENV) ## Measure one core's speed alone and beside the last release, which is built once
	$(BENCH_LIBRARY) throughput release

bench: $(ENV) ## Measure the library beside its peers, and refresh docs/benchmarks.md and the chart
	$(BIN)/uv pip install --quiet --native-tls --python $(PYTHON) --group bench
	$(BENCH_LIBRARY) $(if $(STANFORD),--stanford) --update docs/benchmarks.md
