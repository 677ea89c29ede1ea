WORKER_BENCH = $(PYTHON) -m benchmarks.worker --data $(DATA) $(if $(UPDATE),--update docs/sizing.md)

.PHONY: bench-worker bench-latency bench-backlog bench-soak

bench-worker: $(ENV) ## Check the worker's output, and measure its CPU in a backlog
	$(WORKER_BENCH) check throughput

bench-latency: $(ENV) ## Measure the worker's latency and CPU at 200 articles/s
	$(WORKER_BENCH) latency

bench-backlog: $(ENV) ## Measure the worker's memory with a backlog, and with ten times as much
	$(WORKER_BENCH) backlog

bench-soak: $(ENV) ## Measure the worker's memory over a steady feed of 60,000 articles
	$(PYTHON) -m benchmarks.worker --data $(DATA) soak
