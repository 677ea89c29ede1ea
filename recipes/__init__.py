"""How the bundled window models are made from the data folder. `make models` runs this."""
