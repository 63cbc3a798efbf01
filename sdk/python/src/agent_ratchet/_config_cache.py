import hashlib
import json
import os
import tempfile
from pathlib import Path

from ._deployment import Deployment, parse_deployment
from ._error_text import error_text
from ._types import Json
from ._warnings import Warnings


class ConfigCache:
    def __init__(self, directory: Path, url: str, agent_id: str, warnings: Warnings) -> None:
        # An agent's id can hold any character, and a version means something on one server only.
        name = hashlib.sha256(f"{url}\n{agent_id}".encode(errors="replace")).hexdigest()[:32]
        self._file = directory / f"{name}.json"
        self._warnings = warnings

    def read(self) -> Deployment | None:
        try:
            return parse_deployment(json.loads(self._file.read_bytes()))
        except FileNotFoundError:
            return None
        except (OSError, ValueError) as error:
            self._warnings.warn("config", f"Could not read {self._file}: {error_text(error)}")
            return None

    def write(self, body: Json) -> None:
        try:
            self._file.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile("w", dir=self._file.parent, delete=False) as draft:
                json.dump(body, draft)
            os.replace(draft.name, self._file)
        except OSError as error:
            self._warnings.warn("config", f"Could not write {self._file}: {error_text(error)}")
