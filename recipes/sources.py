"""Everything that a bundled model is made from, with its terms.

A recipe reads its data through `gather_sources`, and so can reach nothing that is not listed here.
The same table writes the models' cards and the credits in the manual.
"""

from dataclasses import dataclass
from pathlib import Path

from speedread.errors import InputError

OPEN_MODELS = ("en-open",)
_ENGLISH = ("en", "en-open")
_OTHERS = ("de", "es", "nl", "it")
MODELS = _ENGLISH + _OTHERS
_RESEARCH = ("en", *_OTHERS)
_PUBLISHERS = "the publishers' articles"


@dataclass(frozen=True)
class Source:
    credit: str
    terms: str
    models: tuple[str, ...]
    paths: str = ""
    """Its folders in the data folder, if it is kept there."""
    commercial: bool = False
    """Whether its stated licence allows commercial use."""


SOURCES = (
    Source(
        "CoNLL-2003 English (Tjong Kim Sang and De Meulder 2003)",
        "Reuters text under a research agreement",
        ("en",),
        "conll2003-en",
    ),
    Source(
        "CoNLL-2003 German (Tjong Kim Sang and De Meulder 2003)",
        "ECI text, licensed by LDC and ELRA",
        ("de",),
        "conll2003-de",
    ),
    Source("CoNLL-2002 Spanish (Tjong Kim Sang 2002)", "research only", ("es",), "conll2002-es"),
    Source("CoNLL-2002 Dutch (Tjong Kim Sang 2002)", "research only", ("nl",), "conll2002-nl"),
    Source(
        "GermEval 2014 (Benikova, Biemann and Reznicek 2014), the dev split",
        "CC BY 4.0",
        ("de",),
        "germeval2014",
        commercial=True,
    ),
    Source("KIND Wikinews (Paccosi and Palmero Aprosio 2022)", "CC BY-NC 4.0", ("it",), "kind-it"),
    Source(
        "Worldwide English newswire (Shan, Bauer, Carlson and Manning 2023)",
        f"not stated; {_PUBLISHERS}",
        ("en",),
        "worldwide-en",
    ),
    Source(
        "WikiNEuRal (Tedeschi and others 2021), automatic labels",
        "CC BY-NC-SA 4.0",
        _OTHERS,
        "wikineural",
    ),
    Source(
        "Few-NERD (Ding and others 2021)", "CC BY-SA 4.0", ("en-open",), "few-nerd", commercial=True
    ),
    Source(
        "WikiGold (Balasuriya and others 2009)",
        "CC BY 4.0",
        ("en-open",),
        "wikigold",
        commercial=True,
    ),
    Source(
        "English news (Reuters, BBC, AllSides, RealTime QA to 2024, feeds of 2023), model-labelled",
        f"{_PUBLISHERS}; some for research only",
        _RESEARCH,
        "raw-allsides raw-bbc raw-realtimeqa raw-reuters-2006-2013 raw-reuters21578 raw-rss-2023",
    ),
    Source(
        "Wikipedia's Current events (its editors; gathered by Ian Rastall), model-labelled",
        "CC BY-SA 4.0",
        MODELS,
        "raw-current-events",
        commercial=True,
    ),
    Source(
        "English Wikinews (its writers; gathered by Wouter van Atteveldt), model-labelled",
        "CC BY 2.5",
        MODELS,
        "raw-wikinews",
        commercial=True,
    ),
    Source(
        "NTREX (Federmann, Kocmi and Xin 2022), model-labelled",
        "CC BY-SA 4.0",
        MODELS,
        "ntrex",
        commercial=True,
    ),
    Source("German news of 2024 and 2025, model-labelled", _PUBLISHERS, ("de",), "news-de"),
    Source("Spanish news of 2023 to 2025, model-labelled", _PUBLISHERS, ("es",), "news-es"),
    Source("Dutch news of 2019 and 2023, model-labelled", _PUBLISHERS, ("nl",), "news-nl"),
    Source("Italian news of 2019 to 2026, model-labelled", _PUBLISHERS, ("it",), "news-it"),
    Source(
        "SpeedRead's tables of names and its generated text, model-labelled",
        "MIT",
        MODELS,
        commercial=True,
    ),
    Source(
        "all-mpnet-base-v2 (Microsoft and Sentence Transformers), as the teacher",
        "Apache-2.0",
        _ENGLISH,
        commercial=True,
    ),
    Source(
        "GloVe 6B (Pennington, Socher and Manning 2014)",
        "PDDL 1.0",
        MODELS,
        "glove-50d",
        commercial=True,
    ),
    Source(
        "Brown clusters (Explosion)",
        "MIT",
        (*_ENGLISH, "de", "es"),
        "brown-clusters",
        commercial=True,
    ),
    Source(
        "Towns and states (GeoNames)", "CC BY 4.0", MODELS, "gazetteers/geonames", commercial=True
    ),
    Source(
        "First names (Mark Kantrowitz and Bill Ross)",
        "any purpose, with credit",
        MODELS,
        "gazetteers/first-names",
        commercial=True,
    ),
    Source(
        "Common names by country (A. Boothe)",
        "CC0 1.0",
        MODELS,
        "gazetteers/names-by-country",
        commercial=True,
    ),
    Source(
        "Other lists of names (Freebase, GATE, the Illinois tagger, Wikipedia and others)",
        "GPL-3.0, LGPL-3.0, ODbL or not stated",
        _RESEARCH,
        "gazetteers/countries gazetteers/freebase gazetteers/gate-annie gazetteers/illinois "
        "gazetteers/italian gazetteers/us-companies",
    ),
)


def sources_of(model: str, sources: tuple[Source, ...] = SOURCES) -> list[Source]:
    chosen = [source for source in sources if model in source.models]
    for source in chosen:
        if model in OPEN_MODELS and not source.commercial:
            raise InputError(f"{model} may not learn from {source.credit}: {source.terms}")
    return chosen


def gather_sources(model: str, data: Path, folder: Path) -> Path:
    """Fill `folder` with links to the model's sources in `data`, and to nothing else."""
    paths = [path for source in sources_of(model) for path in source.paths.split()]
    wanted = {folder / path: (data / path).resolve() for path in paths}
    for link in [*folder.glob("*"), *folder.glob("gazetteers/*")]:
        if link.is_symlink() and link.readlink() != wanted.get(link):
            link.unlink()
    for path in paths:
        if not (data / path).is_dir():
            raise InputError(f"{data} has no {path}: docs/models.md lists the corpora")
        if not (folder / path).exists():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).symlink_to(wanted[folder / path])
    return folder
