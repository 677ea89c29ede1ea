"""The teachers: their fine-tuning as adapters, and the raw news that they label."""
