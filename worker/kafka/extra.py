"""The check for the libraries of the extra `kafka`, which a plain install leaves out."""

import importlib.util

from speedread.errors import SettingsError


def require_extra(purpose: str, *modules: str) -> None:
    """Raise SettingsError unless the modules are installed. None of them is imported."""
    for module in modules:
        try:
            found = importlib.util.find_spec(module)
        except ModuleNotFoundError:
            found = None
        if not found:
            raise SettingsError(
                f"{purpose} needs {module}, which is missing: pip install '.[kafka]'"
            )
