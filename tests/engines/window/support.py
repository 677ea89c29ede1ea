def needed(model):
    """Of a model's settings, those without which it would not load."""
    return {key: model.settings[key] for key in ("calibration", "kinds") if key in model.settings}
