"""Time `speedread links` on a generated dump, and measure its memory.

As in Wikidata, most items have no sitelinks. The items are far smaller than real ones.
"""

import argparse
import gzip
import random
import resource
import tempfile
import time
from pathlib import Path

from benchmarks.library.harness import in_fresh_process
from speedread.cli import links

_SHARE_WITH_SITELINKS = 0.1
_SYLLABLES = [first + vowel for first in "bdfghklmnprstvz" for vowel in "aeiou"]
_KINDS = [(5, "Kenyan politician"), (5, "actor"), (43229, "company"), (618123, "river in Peru")]
_ITEM = (
    '{"type":"item","id":"Q%d","labels":{"en":{"language":"en","value":"%s"}},'
    '"descriptions":{"en":{"language":"en","value":"%s"}},"aliases":{},"claims":{"P31":[{"mainsnak":'
    '{"datavalue":{"value":{"numeric-id":%d}}},"rank":"normal"}]},"sitelinks":{%s}}'
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.links.dump", description=__doc__)
    parser.add_argument("--items", type=int, default=1_000_000)
    with tempfile.TemporaryDirectory() as folder:
        dump = Path(folder, "dump.json.gz")
        _generate(dump, parser.parse_args().items)
        seconds, kilobytes = in_fresh_process(_build, dump)
    print(f"{seconds:.0f} CPU-seconds, at most {kilobytes / 1e3:.0f} MB of memory")


def _generate(path: Path, items: int) -> None:
    chance = random.Random(0)
    words = ["".join(chance.choices(_SYLLABLES, k=3)).title() for _ in range(50_000)]
    with gzip.open(path, "wt", compresslevel=1) as file:
        for number in range(1, items + 1):
            name = " ".join(chance.choices(words, k=2))
            kind, description = _KINDS[number % len(_KINDS)]
            sites = ("en", "de", "fr", "es") if chance.random() < _SHARE_WITH_SITELINKS else ()
            pages = ",".join(f'"{s}wiki":{{"site":"{s}wiki","title":"{name}"}}' for s in sites)
            file.write(",\n" if number > 1 else "[\n")
            file.write(_ITEM % (1_000_000_000 + number, name, description, kind, pages))
        file.write("\n]\n")


def _build(dump: Path) -> tuple[float, int]:
    links.configure(parser := argparse.ArgumentParser())
    links.run(parser.parse_args([str(dump), "--output", str(dump.with_name("my.table"))]))
    return time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


if __name__ == "__main__":
    main()
