"""Trains the window engine and its teacher with PyTorch, which the `train` extra installs."""
