"""Seeded requests to the editor, with odd values in place of sound ones, and what must become of them."""

import json
import random
import tomllib
from urllib.parse import quote

from centrode.remedies.proposals import entries
from tests.editor.serving import FOUR_BAR, GEARS
from tests.inputs.saving import damaged
from tests.reading import SAMPLES

WORDS = ["", ".", "..", "kind", "a.b[0]", "point[3]", "point[1].x", "crank", "parts.a b.bore", "segments[1]", "\0"]
WORDS += ["a" * 300, "\ud800", "nan", "[[", "{ a = inf }", "1979-05-27", "joints", "stages", "path.points", "é/é.csv"]
WORDS += ["kit", "units", "in", "output", "stock.material", "name", "load.rpm", "1e999", "-0", "[1, [2]]", "[{}]", "2"]
ODD_VALUES = [None, True, 0, -1, 0.5, 1e-300, 1e308, 10**30, float("nan")]
QUICK_DESIGNS = [
    FOUR_BAR,
    GEARS,
    'kind = "cam"\nsegments = [1, { over = "x" }]',
    'kind = "linkage"\njoints = { A = 1 }',
]
QUICK_DESIGNS += [
    'kind = "geneva"\nslots = 4\ncenter_distance = 80',
    'kind = "eccentric"\nstroke = 9\nradius_ratio = 5',
]
SAMPLE_DESIGNS = [file.read_text("utf-8") for file in sorted(SAMPLES.glob("*.toml"))]
ROUTES = ["sample", "open", "upload", "watch", "save", "preview", *["edit"] * 8]


def odd_value(luck, depth=2):
    makers = [lambda: luck.choice(WORDS), lambda: luck.choice(ODD_VALUES)]
    if depth:
        makers.append(lambda: [odd_value(luck, depth - 1) for _ in range(luck.randrange(3))])
        makers.append(lambda: {luck.choice(WORDS): odd_value(luck, depth - 1)})
    return luck.choice(makers)()


def odd_request(seed, *, builds=True):
    """A route and a body. One for a build or a download is first sent as an edit, as the page sends it."""
    luck = random.Random(seed)
    route = luck.choice([*ROUTES, *(["build", "build", "download"] if builds else [])])
    text = luck.choice(QUICK_DESIGNS + ([] if route in ("build", "download") else SAMPLE_DESIGNS))
    keys = [key for key, _ in entries(tomllib.loads(text))]
    key = luck.choice(luck.choice([keys, keys, WORDS]))
    if luck.random() < 0.2:
        key = luck.choice([key.rpartition(".")[0], f"{key}[1]", f"{key}.x"])
    body = {"name": "a.toml", "text": text, "files": luck.sample(WORDS, 2), "formats": [luck.choice(["dxf", "none"])]}
    body |= luck.choice([{"changes": {key: odd_value(luck)}}, {"typed": {key: luck.choice(WORDS)}}])
    if luck.random() < 0.15:
        body["text"] = damaged(text.encode(), luck).decode(errors="replace")
    if luck.random() < 0.25:
        body[luck.choice([*body, "parts", "known", "slow"])] = odd_value(luck)
    if route == "open" and luck.random() < 0.7:
        body = {"name": luck.choice(WORDS), "design": tomllib.loads(text) | {key.partition(".")[0]: odd_value(luck)}}
    data = json.dumps(body).encode()
    name = luck.choice(WORDS) + luck.choice([".json", ".json", ".csv", ""])
    return f"{route}?name={quote(name, errors='replace')}", damaged(data, luck) if luck.random() < 0.1 else data


def outcome(server, route, body):
    """Whether the request is "answered" or "refused". A failed assertion is a fault."""
    if route.startswith(("build", "download")) and (edited := server.ask("edit", body))[0] == 200:
        body = json.loads(body) | {"text": edited[1]["text"]}
    status, answer = server.ask(route, body)
    assert status in (200, 400, 409), f"status {status}"
    assert status == 200 or answer["error"], "a refusal without a reason"
    for fault in answer.get("faults", ()):
        assert not fault["message"].startswith(("A fault in Centrode", "The build ")), fault["message"]
    return "refused" if status != 200 or "faults" in answer else "answered"
