import dataclasses
import datetime
import email.utils
import enum
import errno
import json
import random
import time
from decimal import Decimal
from types import SimpleNamespace

import pytest

from agent_ratchet._connection import encode, parse_retry_after
from agent_ratchet._deployment import parse_deployment
from agent_ratchet._error_text import error_text
from agent_ratchet._snapshot import MAX_VALUE_CHARS, snapshot


def any_json(rng, depth=4):
    keys = ["stable", "candidate", "version", "config", "share", "rolloutId"]
    if depth and rng.random() < 0.6:
        items = [any_json(rng, depth - 1) for _ in range(rng.randrange(5))]
        return items if rng.random() < 0.3 else dict(zip(rng.sample(keys, 4), items, strict=False))
    return rng.choice([None, True, rng.randrange(-9, 9), rng.random(), "é\0\ud83d" * rng.randrange(20)])


def test_json_survives_a_snapshot_and_the_wire():
    rng = random.Random(1)
    for _ in range(500):
        value = any_json(rng)
        assert json.loads(encode(snapshot(value)[0])) == value


def test_a_snapshot_keeps_to_its_budget():
    rng = random.Random(2)
    for _ in range(500):
        budget = rng.randrange(200)
        copy, chars = snapshot(any_json(rng), budget)
        assert chars <= budget + 16
        assert len(json.dumps(copy, ensure_ascii=False)) <= 6 * budget + 100


@dataclasses.dataclass
class Account:
    name: str
    token: str = dataclasses.field(repr=False)


class Broken:
    def model_dump(self):
        raise ValueError


CYCLE = []
CYCLE.append(CYCLE)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (CYCLE, ["[circular]"]),
        ({1: {2}, None: (float("nan"),)}, {"1": [2], "None": [None]}),
        ([2**60 + 1, 10**301, Decimal("1.10"), b"abc"], [2**60 + 1, str(10**301), "1.10", "[3 bytes]"]),
        ([datetime.date(2025, 1, 2), enum.Enum("Tone", {"CALM": "calm"}).CALM], ["2025-01-02", "calm"]),
        (Account("shop", "secret"), {"name": "shop"}),
        ([SimpleNamespace(key="secret"), iter([1])], ["[SimpleNamespace]", "[list_iterator]"]),
        ([Broken(), ValueError("no")], ["[unreadable]", "ValueError: no"]),
        pytest.param("x" * 10**6, "x" * (MAX_VALUE_CHARS - 8) + "[cut]", id="long"),
    ],
)
def test_values_are_made_fit_for_json(value, expected):
    assert snapshot(value)[0] == expected


def test_a_damaged_deployment_is_refused_or_whole():
    rng = random.Random(3)
    parsed = 0
    for _ in range(500):
        stable = {"version": 1, "config": {}}
        candidate = {"version": 2, "config": {}, "share": 0.5, "rolloutId": "r"}
        body = {"stable": stable, "candidate": candidate}
        part = rng.choice([body, stable, candidate])
        part[rng.choice(list(part))] = any_json(rng, 2)
        if deployment := parse_deployment(body):
            parsed += 1
            for version in filter(None, [deployment.stable, deployment.candidate]):
                assert (type(version.number), type(json.loads(version.json))) == (int, dict)
    assert 0 < parsed < 500


def test_retry_after_is_seconds_or_a_date_within_bounds():
    assert [parse_retry_after(text) for text in ("2", "", "nan", "-1", "inf")] == [2, 0, 0, 0, 300]
    assert 50 < parse_retry_after(email.utils.formatdate(time.time() + 60, usegmt=True)) <= 60
    rng = random.Random(4)
    words = ["Mon,", "31", "Feb", "Jan", "2999", "9" * 30, "00:00:00", "GMT", "+9999", "-", "é"]
    for _ in range(1000):
        assert 0 <= parse_retry_after(" ".join(rng.choices(words, k=rng.randrange(7)))) <= 300


def test_error_text_brings_up_a_status_and_a_code():
    error = RuntimeError("x" * 10**5)
    error.response = SimpleNamespace(status_code=503)
    error.__cause__ = OSError(errno.ECONNRESET, "reset")
    error.__cause__.__cause__ = error
    assert error_text(error)[3998:] == "xx (status 503) (code ECONNRESET)"
    assert error_text(TimeoutError()) == "TimeoutError"


@pytest.mark.parametrize(
    ("image", "kept"),
    [("data:image/png;base64," + "A" * 100_000, 0), ("iVBORw0KGgo+" * 4000, 4)],
    ids=["data URL", "bare base64"],
)
def test_images_leave_room_for_the_text_after_them(server, agent, image, kept):
    agent.wrap(len)([image] * 8 + ["Which is newer?"])
    cut = f"[cut: {len(image)} characters of base64]"
    assert server.delivered()[0]["input"] == [image] * kept + [cut] * (8 - kept) + ["Which is newer?"]
