"""Choosing the model for an article."""

from speedread import LANGUAGES, Tagger, load
from speedread.articles.errors import ArticleError, ErrorCode
from speedread.articles.languages import AUTO, Detector, language_code
from speedread.articles.options import AnnotatorOptions
from speedread.errors import InputError


class Router:
    """Holds a tagger for each language: the chosen model for its own, else a bundled one."""

    def __init__(self, options: AnnotatorOptions) -> None:
        self._options = options
        self.taggers: dict[str, Tagger] = {}
        default = language_code(options.language or "")
        if options.model:
            chosen = self._load(options.model, options.labels or None)
            self.taggers[chosen.language] = chosen
            default = default or chosen.language
        self._default = default or "en"
        self._supported = sorted({*LANGUAGES, *self.taggers})
        if self._default not in self._supported:
            raise InputError(
                f"there is no model for the language {options.language!r}; "
                f"choose {', '.join(self._supported)} or {AUTO}, or give a model"
            )
        if not self.taggers:
            self.taggers[self._default] = self._load(self._default, options.labels or None)
        self._tagger(self._default)
        detects = (options.language or "").lower() == AUTO
        self._detect = Detector(self._default, self._supported) if detects else None

    def tagger_for(self, stated: str, text: str) -> Tagger:
        """Return the tagger for `text`, whose language field says `stated`."""
        if tagger := self.taggers.get(stated):
            return tagger
        language = language_code(stated) if stated else None
        origin = "stated"
        if language is None and self._detect:
            language, origin = self._detect(text), "detected"
        language = language or self._default
        if language not in self._supported:
            # Anything longer than a code may be article text in the wrong field.
            code = f" '{language}'" if len(language) <= 3 and language.isalpha() else ""
            raise ArticleError(
                ErrorCode.UNSUPPORTED_LANGUAGE,
                f"There is no model for the {origin} language{code}, "
                f"only for {', '.join(self._supported)}.",
            )
        return self._tagger(language)

    def _tagger(self, language: str) -> Tagger:
        if language not in self.taggers:
            tagger = self._load(language, None)
            # The first model has vouched for the labels, and a later one may lack some of them.
            if wanted := self._options.labels:
                tagger = self._load(language, tuple(set(wanted).intersection(tagger.labels)))
            self.taggers[language] = tagger
        return self.taggers[language]

    def _load(self, model: str, labels: tuple[str, ...] | None) -> Tagger:
        options = self._options
        return load(model, entities=options.entities, min_score=options.min_score, labels=labels)
