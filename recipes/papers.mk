PAPERS := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(PYTHON) -m recipes.papers --data $(DATA)

.PHONY: papers model-en-sieve
papers: $(ENV) ## Reproduce the papers' tables from DATA, or only TABLES; stages resume
	$(PAPERS) $(TABLES)

# Copied and then renamed, so that a process which has the old file mapped is not harmed.
model-en-sieve: $(ENV) ## Train the bundled model en-sieve
	$(PAPERS) sieve
	cp .cache/papers/en-sieve.model speedread/models/.en-sieve.partial
	mv speedread/models/.en-sieve.partial speedread/models/en-sieve.model
