.PHONY: values
values: $(ENV) ## Take the words for dates and amounts from CLDR again
	$(PYTHON) -m recipes.values
