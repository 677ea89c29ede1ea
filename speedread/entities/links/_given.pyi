from speedread.entities.names import Forms

def spread_given_ids(forms: Forms) -> list[str]:
    """Hand each listed entity's id to the other mentions of its name, and return those ids."""
