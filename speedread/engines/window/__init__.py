"""The default engine: a small network over a window of cached per-word vectors."""

from speedread.engines.window._engine import WindowEngine
from speedread.modelfile import Model

# A cached word takes 320 or 640 bytes. One process may hold a model for each language, so the
# small models, which know fewer words, get smaller caches.
_FEWEST_CACHED_WORDS = 32_768
_MOST_CACHED_WORDS = 98_304


def load(model: Model) -> WindowEngine:
    words = len(model.arrays["rows"]) // 3
    return WindowEngine(
        model, cache_words=min(max(words, _FEWEST_CACHED_WORDS), _MOST_CACHED_WORDS)
    )
