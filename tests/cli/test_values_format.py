import orjson

from speedread.cli.formats.plain import ColouredText


def test_the_text_format_shows_values(monkeypatch):
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    text = "Acme paid US$5-7 million today."

    def span(words, label, **fields):
        start = text.index(words)
        place = {"start": start, "end": start + len(words)}
        return {"field": "text", "text": words, "label": label, **place, **fields}

    message = {
        "id": "a",
        "title": "",
        "text": text,
        "entities": [span("Acme", "ORG"), span("US", "LOC")],
        "values": [
            span("US$5-7 million", "MONEY", value=5_000_000, upper=7_000_000, unit="USD"),
            span("today", "DATE", value=None, upper=None, unit=None),
        ],
    }
    shown = ColouredText(on_terminal=False).render(orjson.dumps(message)).data.decode()
    assert "[Acme ORG] paid [US$5-7 million MONEY 5,000,000–7,000,000 USD] [today DATE ?]." in shown
