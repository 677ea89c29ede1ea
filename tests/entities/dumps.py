"""Small dumps in Wikidata's format. Their things, and the numbers above a billion, are made up."""

import orjson


def item(number, name, *, description="", aliases=(), sitelinks=30, language="en", **claims):
    def claim(property, value):
        if isinstance(value, int):
            value = {"entity-type": "item", "numeric-id": value}
        elif value[0] == "+":
            value = {"time": value}
        snak = {"snaktype": "value", "property": property, "datavalue": {"value": value}}
        return [{"mainsnak": snak, "rank": "normal"}]

    sites = ["enwiki", *(f"x{i}wiki" for i in range(1, sitelinks))][:sitelinks]
    return {
        "type": "item",
        "id": f"Q{number}",
        "labels": {language: {"language": language, "value": name}},
        "descriptions": {"en": {"language": "en", "value": description}} if description else [],
        "aliases": {"de": [{"language": "de", "value": each} for each in aliases]},
        "claims": {property: claim(property, value) for property, value in claims.items()},
        "sitelinks": {site: {"site": site, "title": name} for site in sites},
    }


def dump(items):
    return b"[\n" + b",\n".join(map(orjson.dumps, items)) + b"\n]\n"


N = 1_000_000_000
ITEMS = [
    item(N + 1, "Zorva Quellmark", description="Kenyan politician", language="mul", P31=5),
    item(N + 2, "Ondrel Vask", description="cricketer", P31=5),
    item(N + 3, "Ondrel Vask", description="singer", P31=5),
    item(N + 4, "Brillux Werke", aliases=["Brilluxwerk Nord"], P31=N + 5),
    item(N + 5, "kind of maker", sitelinks=0, P279=N + 6),
    item(N + 6, "maker", sitelinks=0, P279=43229),
    item(N + 7, "Lake Quorrin", P31=618123),
    item(N + 8, "Yarrow Pendlewick", sitelinks=1, P31=5),
    item(N + 9, "Quorrin Nights", description="2001 film", P31=11424),
    item(N + 10, "Cupertino Fruit Computers", P31=4830453, P5531="0000320193"),
    item(N + 11, "Nairobi", P31=515, P1566="184745"),
    item(N + 12, "Donald Trump", P31=5),
    item(N + 13, "Quorrin Assembly of Elders", sitelinks=5, P31=43229, P17=N + 14),
    item(N + 14, "Kenya", P31=6256, P297="KE"),
]
