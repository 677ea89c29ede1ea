WORKER_BENCH = $(PYTHON) -m benchmarks.worker --data $(DATA) $(if $(UPDATE),--update docs/sizing.md)

.PHONY: bench-worker bench-backlog bench-soak

bench-worker: $(ENV) ## Check the worker's output, and measure its throughput and latency
	$(WORKER_BENCH) check throughput latency

bench-backlog: $(ENV) ## Measure the worker's memory with a backlog, and with ten times as much
	$(WORKER_BENCH) backlog

bench-soak: $(ENV) ## Measure the worker's memory over ten minutes
	$(WORKER_BENCH) soak
