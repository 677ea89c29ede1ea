"""The window engine's arithmetic in plain NumPy, with no cache and a textbook Viterbi."""

import numpy as np

from speedread.engines.window import _features


def layer(model, name, inputs, *, relu, extra=0):
    weight, bias = (model.arrays[f"{name}.{part}"].astype(np.int64) for part in ("weight", "bias"))
    return ((inputs @ weight.T + bias + extra) >> 10).clip(0 if relu else -32768, 32767)


def tag_scores(model, tokens):
    """The unsure tokens' numbers, and a row of scores for each."""
    stream = _features.stream_of(tokens)
    rows = _features.values_of(model.arrays["words"], stream.keys)
    sums = (model.arrays["rows"][rows].astype(np.int64) * (rows >= 0)[..., None]).sum(1) * 8
    vectors = layer(model, "window", layer(model, "word", sums, relu=True), relu=False)
    vectors = vectors.reshape(len(sums), 5, -1)
    hidden = sum(np.roll(vectors[:, i], 2 - i, axis=0) for i in range(5)).clip(min=0)
    doubts = hidden @ model.arrays["gate.weight"][0] + model.arrays["gate.bias"][0]
    unsure = (doubts > 0) & (stream.tokens >= 0)
    if not unsure.any():
        return [], []

    stems = stream.keys[:, _features.STEM_KEY].copy()
    marks = _features.phrase_marks(model.arrays["phrases"], stems, unsure).astype(np.int64) * 256
    local = layer(model, "local", np.hstack([*around(hidden), marks]), relu=True) * unsure[:, None]
    same = (stems[:, None] == stems) & unsure & ~np.eye(len(stems), dtype=bool)
    others = (same @ local) * (65536 // same.sum(1, keepdims=True).clip(min=1)) >> 16
    topic = layer(model, "topic", local.sum(0) // unsure.sum(), relu=False) << 10
    mixed = layer(model, "document", np.hstack([*around(local), others]), relu=True, extra=topic)
    return stream.tokens[unsure], layer(model, "tags", mixed, relu=False)[unsure]


def around(vectors):
    return [np.roll(vectors, shift, axis=0) for shift in (1, 0, -1)]


def best_total(model, tokens):
    """The score of the best legal path, and each token's tag scores."""
    names = ["O", *(f"{prefix}-{label}" for label in model.labels for prefix in "BILU")]
    legal = np.array(
        [
            [b[0] in "OBU" if a[0] in "OLU" else b[0] in "IL" and a[2:] == b[2:] for b in names]
            for a in names
        ]
    )
    steps = np.where(legal, 0, -np.inf)
    scores = np.full((len(tokens), len(names)), -np.inf)
    scores[:, 0] = 0
    for token, row in zip(*tag_scores(model, tokens), strict=True):
        scores[token] = row
    total = 0
    for first, stop in tokens.sentence_ranges():
        best = steps[0] + scores[first]
        for row in scores[first + 1 : stop]:
            best = (best[:, None] + steps).max(0) + row
        total += (best + steps[:, 0]).max()
    return total, [dict(zip(names, row, strict=True)) for row in scores]
