.PHONY: image image-test

image: ## Build the worker's image with buildah (as root; no daemon or registry); MODELS picks its models
	deploy/build-image

# With CI set, a missing tool fails the check, where it would otherwise be skipped.
image-test: image $(ENV) ## Build the image and run the worker from it against the local Kafka
	CI=true $(PYTHON) -m pytest tests/deploy/image_check.py
