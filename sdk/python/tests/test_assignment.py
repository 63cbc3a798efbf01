import json
import random
from pathlib import Path

import pytest

from agent_ratchet._assignment import assign, session_point
from agent_ratchet._deployment import Candidate, Deployment, Version

VECTORS = json.loads((Path(__file__).parents[2] / "assignment-vectors.json").read_bytes())["vectors"]


def gets_candidate(rollout_id, share, session_id, draw=0):
    deployment = Deployment(Version(1, "{}"), Candidate(2, "{}", share, rollout_id))
    return assign(deployment, session_id, draw).number == 2


@pytest.mark.parametrize("vector", VECTORS)
def test_shared_vector(vector):
    assert session_point(vector["rolloutId"], vector["sessionId"]) * 2**32 == vector["hash"]
    assert gets_candidate(vector["rolloutId"], vector["share"], vector["sessionId"]) is vector["candidate"]


def test_a_session_ignores_the_draw_and_stays_on_the_candidate_as_the_share_grows():
    rng = random.Random(64)
    for _ in range(500):
        session = "".join(chr(rng.randrange(0x11000)) for _ in range(rng.randrange(12)))
        low, high = sorted([rng.random(), rng.random()])
        assert gets_candidate("r", low, session, rng.random()) == gets_candidate("r", low, session)
        assert gets_candidate("r", low, session) <= gets_candidate("r", high, session)
        assert gets_candidate("r", 1, session)


def test_half_an_emoji_hashes_as_in_javascript():
    assert session_point("r", "a\ud83d") == session_point("r", "a\ufffd")


def test_a_run_with_no_session_follows_its_draw():
    assert [gets_candidate("r", 0.3, None, draw) for draw in (0.29, 0.3)] == [True, False]
