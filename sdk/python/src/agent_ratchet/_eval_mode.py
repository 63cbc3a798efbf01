import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from ._deployment import config_json
from ._types import Json

scoped_eval_json: ContextVar[str | None] = ContextVar("ratchet_eval_config", default=None)


@contextmanager
def run_as_eval(config: Json) -> Iterator[None]:
    """Every run made inside the block gets `config`, with no version, and is not recorded."""
    token = scoped_eval_json.set(config_json(config))
    try:
        yield
    finally:
        scoped_eval_json.reset(token)


def read_eval_file() -> str | None:
    """Raises rather than falls back, since an eval on another config would be worthless."""
    file = os.environ.get("RATCHET_CONFIG_FILE")
    if not file:
        return None
    try:
        return config_json(json.loads(Path(file).read_bytes()))
    except (OSError, TypeError, ValueError) as error:
        raise ValueError(f"RATCHET_CONFIG_FILE names {file}, which is no usable config: {error}") from error
