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
    if model.settings.get("byte_vectors"):
        vectors = (vectors.clip(-127 * 32, 127 * 32) + 16) // 32 * 32
    hidden = sum(np.roll(vectors[:, i], 2 - i, axis=0) for i in range(5)).clip(min=0)
    unsure = (doubts(model, hidden) > 0) & (stream.tokens >= 0)
    if "sieve" in model.settings:
        alone = (vectors[:, 2] + vectors[0, [0, 1, 3, 4]].sum(0)).clip(min=0)
        seeds = (
            doubts(model, alone) > np.where(stream.normal_case, *model.settings["sieve"]) * 2**18
        )
        runs = np.cumsum(~unsure)
        unsure &= np.isin(runs, runs[seeds & unsure])
    if not unsure.any():
        return [], []

    stems = stream.keys[:, _features.STEM_KEY].copy()
    marks = phrase_marks(model, stems, unsure).astype(np.int64) * 256
    local = layer(model, "local", np.hstack([*around(hidden), marks]), relu=True) * unsure[:, None]
    same = (stems[:, None] == stems) & unsure & ~np.eye(len(stems), dtype=bool)
    others = (same @ local) * (65536 // same.sum(1, keepdims=True).clip(min=1)) >> 16
    topic = layer(model, "topic", local.sum(0) // unsure.sum(), relu=False) << 10
    mixed = layer(model, "document", np.hstack([*around(local), others]), relu=True, extra=topic)
    scores = layer(model, "tags", mixed, relu=False)
    if "exit_margin" in model.settings:
        early = layer(model, "early_tags", local, relu=False)
        ranked = np.sort(early[:, : 4 * len(model.labels) + 1])
        settled = ranked[:, -1] - ranked[:, -2] > model.settings["exit_margin"] * 256
        scores[settled] = early[settled]
    return stream.tokens[unsure], scores[unsure]


def doubts(model, hidden):
    return hidden @ model.arrays["gate.weight"][0] + model.arrays["gate.bias"][0]


def phrase_marks(model, stems, unsure):
    if "sieve" not in model.settings:
        return _features.phrase_marks(model.arrays["phrases"], stems, unsure)
    marks = np.zeros((len(stems), 32), np.uint8)
    for first in np.flatnonzero(unsure):
        # A phrase reaches no further than an unsure token, with at most one sure one on the way.
        ahead = unsure[first : first + 6]
        stop = first + 1 + np.flatnonzero(ahead & (np.cumsum(~ahead) <= 1))[-1]
        marks[first:stop] |= _features.phrase_marks(model.arrays["phrases"], stems[first:stop], [1])
    return marks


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
        scores[token] = row[: len(names)]
    total = 0
    for first, stop in tokens.sentence_ranges():
        best = steps[0] + scores[first]
        for row in scores[first + 1 : stop]:
            best = (best[:, None] + steps).max(0) + row
        total += (best + steps[:, 0]).max()
    return total, [dict(zip(names, row, strict=True)) for row in scores]
