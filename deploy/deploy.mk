.PHONY: image image-test

image: ## Build the worker's image with buildah (as root; no daemon or registry)
	deploy/build-image

image-test: image $(ENV) ## Build the image and run the worker from it against the local Kafka
	$(PYTHON) -m pytest tests/deploy/image_check.py
