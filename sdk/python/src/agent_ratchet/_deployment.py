import json
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Version:
    """The config is kept as text: parsing it is the cheapest way to give each run a copy of its own."""

    number: int
    json: str


@dataclass(frozen=True)
class Candidate(Version):
    share: float
    rollout_id: str


@dataclass(frozen=True)
class Deployment:
    """What the server wants an agent to run."""

    stable: Version
    candidate: Candidate | None
    rollback_reason: str | None = field(default=None, compare=False)


def parse_deployment(body: object) -> Deployment | None:
    if not isinstance(body, dict) or not (stable := _parse_version(body.get("stable"))):
        return None
    reason = given if isinstance(given := body.get("rollbackReason"), str) else None
    fields = body.get("candidate")
    if not isinstance(fields, dict):
        return Deployment(stable, None, reason)
    version, share, rollout_id = _parse_version(fields), fields.get("share"), fields.get("rolloutId")
    if not version or not isinstance(share, int | float) or rollout_id is None:
        return None
    return Deployment(stable, Candidate(version.number, version.json, share, str(rollout_id)), reason)


def config_json(config: object) -> str:
    if not isinstance(config, dict):
        raise TypeError("A config must be a dict that can be written as JSON")
    return json.dumps(config, allow_nan=False)


def _parse_version(value: Any) -> Version | None:
    if isinstance(value, dict) and type(value.get("version")) is int and type(value.get("config")) is dict:
        return Version(value["version"], json.dumps(value["config"]))
    return None
