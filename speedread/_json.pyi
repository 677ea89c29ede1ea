"""Only compiled code uses this module: see `_json.pxd`."""
