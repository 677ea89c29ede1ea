"""The values that the manual gives for each platform, and the Secrets that each one has."""

import re

from tests.deploy.chart import release_of, values_file
from tests.deploy.tools import ROOT

_BLOCK = re.compile(r"<!-- platform: (\S+) -->\n```yaml\n(.*?)```", re.DOTALL)
VALUES = dict(_BLOCK.findall((ROOT / "docs/deployment.md").read_text()))


def release_for(platform, folder, *flags):
    (folder / "values.yaml").write_text(VALUES[platform])
    return release_of(
        "--values", values_file("default"), "--values", folder / "values.yaml", *flags
    )
