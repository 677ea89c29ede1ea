"""`make spark-test`: the manual's recipe, on a real Spark in local mode, bound to loopback."""

import os
import subprocess
import sys
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

import speedread
from tests.test_docs import BLOCK, ROOT
from tests.texts import CASES

LOCAL = (
    "--master local[2] --conf spark.ui.enabled=false --conf spark.driver.host=127.0.0.1 "
    "--conf spark.driver.bindAddress=127.0.0.1 pyspark-shell"
)


def test_the_recipe_tags_a_parquet_archive(tmp_path):
    manual = (ROOT / "docs" / "library.md").read_text(encoding="utf-8")
    (recipe,) = (block["body"] for block in BLOCK.finditer(manual) if "pyspark" in block["body"])
    texts = [*(case["text"] for case in CASES), None]
    (archive := Path(tmp_path, "news.parquet")).mkdir()
    for part in range(2):
        numbers = range(part, len(texts), 2)
        rows = [{"id": number, "text": texts[number]} for number in numbers]
        pq.write_table(pa.Table.from_pylist(rows), archive / f"{part}.parquet")

    environ = {
        "PYSPARK_PYTHON": sys.executable,
        "PYSPARK_SUBMIT_ARGS": LOCAL,
        # So short a run would spend most of its time compiling.
        "JAVA_TOOL_OPTIONS": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
        "SPARK_LOCAL_IP": "127.0.0.1",
        "SPARK_LOCAL_DIRS": str(tmp_path),
    }
    command = [sys.executable, "-c", recipe]
    subprocess.run(command, cwd=tmp_path, env=os.environ | environ, check=True, timeout=1200)

    nlp = speedread.load()
    rows = pq.read_table(tmp_path / "tagged.parquet").sort_by("id").to_pylist()
    expected = [[(e.name, e.label, e.start, e.end) for e in nlp(t or "").entities] for t in texts]
    assert any(expected)
    assert [[tuple(each.values()) for each in row["entities"]] for row in rows] == expected
