class Workspace:
    """Owns the memory behind an engine's pointers. Only compiled code uses it."""

STEP_OF_BYTES: int

def kernel_names() -> list[str]:
    """The kernels that this processor runs, slowest first: "portable", "avx2", "avx512"."""
