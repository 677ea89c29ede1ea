from pathlib import Path

import pytest
import yaml

from tests.deploy.chart import alert_rules
from tests.deploy.tools import ROOT, run

CASES = Path(__file__).with_name("alert_cases.yaml")


def test_alerts_fire_when_they_should_and_only_then():
    run("promtool", "test", "rules", CASES)


@pytest.mark.parametrize("rule", alert_rules(), ids=lambda rule: rule["alert"])
def test_an_alert_has_cases_and_a_runbook_entry(rule):
    name = rule["alert"]
    fires = {
        "exp_alerts" in check
        for case in yaml.safe_load(CASES.read_text())["tests"]
        for check in case["alert_rule_test"]
        if check["alertname"] == name
    }
    assert fires == {True, False}
    page, anchor = rule["annotations"]["runbook"].split("#")
    assert anchor == name.lower()
    assert f"\n## {name}\n" in (ROOT / page).read_text()
