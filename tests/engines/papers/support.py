"""A tiny invented corpus, and models of it."""

import random
import re
from functools import cache

from speedread.engines import load_engine
from speedread.text import Tokenizer
from speedread.training.example import Example, Span
from speedread.training.run import TrainingRun, train_model

ENGINES = ["sieve", "maxent", "lattice", "stacked"]
NAMES = {
    "WHO": ["Anna Berg", "Tom Lind", "Maria Costa", "Ivan Holt", "Lena Marsh", "Omar Reyes"],
    "WHERE": ["Oslo", "Lima", "New Delhi", "Kyoto", "Cape Town", "Dublin"],
    "FIRM": ["Acme Corp", "Norvik Bank", "Zenith Corp", "Bank of Tarn", "Helix", "Orbit Bank"],
}
FRAMES = [
    "{WHO} said that prices rose in {WHERE} on Monday.",
    "The shares of the lender {FIRM} fell sharply.",
    "On Friday, {WHO} flew to {WHERE} for talks.",
    "A spokesman for {FIRM} declined to comment.",
    '"We are ready," said {WHO}, who leads {FIRM}.',
    "Rain is expected in {WHERE} this week.",
]


def example(marked, language="en"):
    """From a text in which entities are marked as [Anna Berg|WHO]."""
    text, spans = "", []
    for plain, name, label in re.findall(r"([^\[]*)(?:\[(.*?)\|(.*?)\])?", marked):
        text += plain + name
        if label:
            spans.append(Span(len(text) - len(name), len(text), label))
    return Example(Tokenizer(language)(text), spans)


def corpus(documents=30):
    chance = random.Random(0)

    def sentence(frame):
        return frame.format(**{k: f"[{chance.choice(names)}|{k}]" for k, names in NAMES.items()})

    return [example(" ".join(map(sentence, chance.sample(FRAMES, 4)))) for _ in range(documents)]


def training_run(train=None, language="xx", **options):
    return TrainingRun("tiny", language, train or corpus(), (), lambda line: None, **options)


@cache
def tiny_model(engine):
    return train_model(engine, training_run())


def found(model, text):
    return [(each.text, each.label) for each in load_engine(model).find(Tokenizer("en")(text))]
