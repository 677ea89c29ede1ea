"""Takes the names of months, weekdays, currencies and units from CLDR."""
