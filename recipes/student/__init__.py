"""A bundled model: its training, shortcuts, calibration and card."""
