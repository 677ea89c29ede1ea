import json
import os
from dataclasses import replace
from importlib.util import find_spec
from random import Random

import numpy as np
import pytest

import speedread
from recipes.corpora.labelled import read_labelled
from recipes.sources import Data
from speedread.catalog import locate
from speedread.cli.main import main
from speedread.engines import load_engine
from speedread.engines.window.keytable import table_items
from speedread.modelfile import read_model, with_settings
from speedread.text import Tokenizer
from speedread.training.example import Example, Span, spans_of_tags
from speedread.training.knowledge import Knowledge
from speedread.training.scoring import evaluate
from tests.engines.window.support import needed

if find_spec("torch") is None and not os.environ.get("CI"):
    pytest.skip("needs the train extra: pip install '.[train]'", allow_module_level=True)

import torch

from speedread.training.window import inheriting, quantising
from speedread.training.window.augmentation import Augmentation
from speedread.training.window.batches import Batch
from speedread.training.window.embedding import Embedding, frequent_keys
from speedread.training.window.fitting import Schedule, fit
from speedread.training.window.samples import samples_of, tag_names
from speedread.training.window.splitting import split_sample, whole_sample
from speedread.training.window.student import Sizes, Student
from speedread.training.window.swapping import Renamer, Slot, Swapper

torch.set_num_threads(1)
tokenize = Tokenizer("en")
LABELS = ("DRUG", "PER")


def prescriptions(count, seed):
    random = Random(seed)

    def word():
        return "".join(random.choice("bdklmnrst") + random.choice("aeiou") for _ in range(3))

    for _ in range(count):
        person, drug = f"{word().title()} {word().title()}", f"{word()}cin"
        text = random.choice(["Then {0} took {1} daily.", "We gave {1} to {0} at noon."])
        text = text.format(person, drug)
        spans = [
            Span(text.index(name), text.index(name) + len(name), label)
            for name, label in [(person, "PER"), (drug, "DRUG")]
        ]
        yield Example(tokenize(text), sorted(spans))


TRAIN, UNSEEN = list(prescriptions(100, 0)), list(prescriptions(30, 1))
SAMPLES = samples_of(TRAIN, LABELS)
SCHEDULE = Schedule(lambda number, random: SAMPLES, 8, Augmentation(), batch_tokens=60)


def embedding(size):
    torch.manual_seed(0)
    keys = frequent_keys((sample.tokens for sample in SAMPLES), 1, Knowledge())
    return Embedding(keys, Knowledge(), size, dropout=0.3)


def new_student():
    return Student(embedding(64), Knowledge().phrase_table(), 9, Sizes(), dropout=0.1)


def entities_of(sample):
    names, words = tag_names(LABELS), sample.tokens.words()
    spans = spans_of_tags(names[tag] for tag in sample.targets.argmax(1))
    return [(" ".join(words[start:end]), label) for start, end, label in spans]


@pytest.mark.parametrize("start", [[], ["--base", "en"]])
def test_one_command_trains_on_ones_own_labels(tmp_path, capsys, start):
    records = ({"text": e.tokens.text, "entities": e.spans} for e in TRAIN)
    (tmp_path / "own.jsonl").write_text("\n".join(map(json.dumps, records)))
    output = tmp_path / "own.model"
    assert main(["train", str(tmp_path / "own.jsonl"), "--output", str(output), *start]) == 0
    printed = capsys.readouterr()
    assert "round 1 of" in printed.err
    assert "dev F1" in printed.out
    assert speedread.load(output).labels == LABELS
    assert evaluate(load_engine(read_model(output)).find, UNSEEN).score().f1 > 90


def test_a_label_is_added_and_the_others_are_not_forgotten(tmp_path, data_dir):
    drugs = ([s for s in e.spans if s.label == "DRUG"] for e in TRAIN)
    records = ({"text": e.tokens.text, "entities": s} for e, s in zip(TRAIN, drugs, strict=True))
    ordinary = read_labelled(Data(data_dir), "open-train", "en")[::10]
    records = [*records, *({"text": e.tokens.text, "entities": []} for e in ordinary)]
    (tmp_path / "own.jsonl").write_text("\n".join(map(json.dumps, records)))
    output = tmp_path / "own.model"
    options = ["--base", "en", "--keep-labels", "--output", str(output)]
    assert main(["train", str(tmp_path / "own.jsonl"), *options]) == 0
    before, after = (load_engine(read_model(locate(each))).find for each in ("en", output))
    assert speedread.load(output).labels == ("DRUG", "LOC", "MISC", "ORG", "PER")
    assert evaluate(after, UNSEEN).score("DRUG").f1 > 90
    news = read_labelled(Data(data_dir), "en-dev", "en")
    old, new = evaluate(before, news), evaluate(after, news)
    assert new.score().f1 > old.score().f1 - 1
    assert new.kinds[True] >= 0.95 * old.kinds[True]


def test_labels_cannot_be_kept_without_a_base(tmp_path, capsys):
    assert main(["train", "own.jsonl", "--keep-labels", "--output", str(tmp_path / "a")]) != 0
    assert "--keep-labels needs --base" in capsys.readouterr().err


def test_a_student_that_starts_from_a_model_tags_as_that_model_does():
    base = read_model(speedread.catalog.locate("de"))
    keys, _ = table_items(base.arrays["words"])
    sizes = inheriting.sizes_of(base)
    student = Student(
        Embedding(keys, Knowledge(), sizes.row, 0.3),
        base.arrays["phrases"],
        len(base.arrays["tags.bias"]),
        sizes,
        0,
    )
    inheriting.start_from(student, base, base.labels)
    base = replace(base, settings=needed(base))
    copy = replace(quantising.to_model(student, "copy", "de", base.labels), settings=base.settings)
    tokens = Tokenizer("de")("Angela Merkel besuchte die Deutsche Bank in Frankfurt.")
    expected, found = (load_engine(model).find(tokens) for model in (base, copy))
    assert [(e.text, e.label) for e in found] == [(e.text, e.label) for e in expected] != []
    assert [e.score for e in found] == pytest.approx([e.score for e in expected], abs=0.02)


def test_a_resumed_run_ends_as_an_unbroken_one_does(tmp_path):
    def stop_after_three(line):
        if line.startswith("round 3"):
            raise KeyboardInterrupt

    unbroken, resumed = new_student(), new_student()
    fit(unbroken, SCHEDULE, lambda line: None)
    with pytest.raises(KeyboardInterrupt):
        fit(new_student(), SCHEDULE, stop_after_three, tmp_path / "run.pt")
    lines = []
    fit(resumed, SCHEDULE, lines.append, tmp_path / "run.pt")
    assert lines[0].startswith("round 4")
    torch.testing.assert_close(resumed.state_dict(), unbroken.state_dict())


@pytest.mark.parametrize("style", ["title", "headline", "upper", "lower", "speech", "snippets"])
def test_a_varied_sample_keeps_its_entities(style):
    text = "Dr. Ann Lee, we hear, took tabocin. Then Bo Ek didn't."
    spans = [Span(4, 11, "PER"), Span(27, 34, "DRUG"), Span(41, 46, "PER")]
    (sample,) = samples_of([Example(tokenize(text), spans)], LABELS)
    varied = list(replace(Augmentation(0, 0, 0, 0, 0, 0), **{style: 1}).vary(sample, Random(0)))
    assert [each.tokens.words() for each in varied] != [sample.tokens.words()]
    found = [(text.lower(), label) for each in varied for text, label in entities_of(each)]
    assert found == [("ann lee", "PER"), ("tabocin", "DRUG"), ("bo ek", "PER")]


def test_a_split_sample_spreads_the_tags_that_say_what_the_parts_are():
    words = ["Jo-Ann", "Lee-Ek", "well-known", "Oslo-born", "co-cin", "Al-Bo"]
    tags = ["B-PER", "I-PER", "O", "O", "B-DRUG", "B-PER"]
    (sample,) = samples_of([Example.from_tags([words], [tags])], LABELS)
    split = split_sample(sample, unclear_label=LABELS.index("DRUG"))
    assert "|".join(split.tokens.words()) == "Jo||Ann|Lee||Ek|well||known|Oslo-born|co-cin|Al||Bo"
    assert entities_of(split) == [("Jo  Ann Lee  Ek", "PER"), ("co-cin", "DRUG"), ("Al  Bo", "PER")]
    (spoken,) = Augmentation(0, 0, 0, 0, speech=1, snippets=0).vary(split, Random(0))
    assert spoken.tokens.words() == [word.lower() for word in split.tokens.words()]


def test_a_rejoined_compound_is_unclear_unless_all_of_it_is_the_name():
    text = "Jo-Ann Lee met an Ek-led team of well-known people"
    example = Example(tokenize(text), [Span(0, 10, "PER"), Span(18, 20, "PER")])
    (split,) = samples_of([example.with_split_compounds()], LABELS)
    whole = whole_sample(split, unclear_label=LABELS.index("DRUG"))
    assert whole.tokens.words() == text.split()
    assert entities_of(whole) == [("Jo-Ann Lee", "PER"), ("Ek-led", "DRUG")]


def test_a_student_learns_kinds():
    def with_kinds(example):
        kind = "given" if "gave" in example.tokens.text else "taken"
        return replace(example, kinds={s: kind for s in example.spans if s.label == "DRUG"})

    kinds = ["given", "taken"]
    samples = samples_of(list(map(with_kinds, TRAIN)), LABELS, kinds=kinds)
    student = Student(embedding(64), Knowledge().phrase_table(), 11, Sizes(), dropout=0.1)
    fit(student, replace(SCHEDULE, samples=lambda *_: samples), lambda line: None)
    model = with_settings(
        quantising.to_model(student, "kinds", "en", LABELS), kinds={"DRUG": kinds}
    )
    tally = evaluate(load_engine(model).find, map(with_kinds, UNSEEN)).kinds
    assert tally[True] > 25
    assert tally[False] == 0


def test_a_swapped_name_gets_the_old_ones_label():
    swap = Swapper({Slot(1, None, several_words=True): [["Jo van Dam"]]}, tokenize)
    before, after = dict(map(reversed, entities_of(SAMPLES[0]))), swap(SAMPLES[0], Random(0), 1)
    assert dict(map(reversed, entities_of(after))) == {**before, "PER": "Jo van Dam"}


def test_a_renamed_word_changes_alike_throughout_its_document():
    text = "BERG: Anna Berg met Berg"
    spans = [Span(0, 4, "PER"), Span(6, 15, "PER"), Span(20, 24, "PER")]
    (sample,) = samples_of([Example(tokenize(text), spans)], LABELS)
    surnames = [[f"Name{number}" for number in range(100)]]
    words = Renamer({7: surnames, 8: surnames})(sample, Random(0), chance=1).tokens.words()
    assert words[3] in surnames[0]
    assert words == [words[3].upper(), ":", "Anna", words[3], "met", words[3]]


def test_mentions_are_shared_within_a_document_only():
    batch = Batch.of(samples_of([Example(tokenize(t), []) for t in ("Ek EK x ek", "Ek")], LABELS))
    vectors = torch.tensor([[1.0], [2.0], [4.0], [8.0], [16.0]])
    means = batch.mean_of_other_mentions(vectors, np.flatnonzero(batch.is_token))
    assert means[:, 0].tolist() == [5, 4.5, 0, 1.5, 0]
