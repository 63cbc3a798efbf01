import contextlib
import hashlib
import json
import os
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from ._deployment import Deployment, parse_deployment
from ._error_text import error_text
from ._types import Json
from ._warnings import Warnings


@dataclass(frozen=True)
class CachePlace:
    directory: Path | None
    """None for the user's cache directory."""
    url: str
    key: str | None = field(repr=False)


class ConfigCache:
    def __init__(self, place: CachePlace, agent_id: str, warnings: Warnings) -> None:
        # An agent's id can hold any character, and a version means something on one server only. All of a
        # user's projects share the default directory, where only the key tells two servers on one port apart.
        owner = f"{place.url}\n{agent_id}" + ("" if place.directory else f"\n{place.key or ''}")
        self._name = hashlib.sha256(owner.encode(errors="replace")).hexdigest()[:32] + ".json"
        self._directory = place.directory
        self._warnings = warnings
        self._warned_of_write = False

    def read(self) -> Deployment | None:
        try:
            file = self._file()
            # The home directory of a container may be one that anyone can write to.
            if not self._directory and hasattr(os, "geteuid") and file.stat().st_uid != os.geteuid():
                raise PermissionError(f"{file} belongs to another user")
            return parse_deployment(json.loads(file.read_bytes()))
        except (FileNotFoundError, NotADirectoryError):
            return None
        except (OSError, RuntimeError, ValueError) as error:
            self._warnings.warn(
                "config", f"Could not read the cached config {self._name}: {error_text(error)}"
            )
            return None

    def write(self, body: Json) -> None:
        try:
            file = self._file()
            file.parent.mkdir(0o700, parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile("w", dir=file.parent, delete=False) as draft:
                json.dump(body, draft)
            os.replace(draft.name, file)
        except (OSError, RuntimeError) as error:
            if not self._warned_of_write:
                self._warned_of_write = True
                self._warnings.warn(
                    "config",
                    f"Could not cache the config ({error_text(error)}), so it will not outlast a restart "
                    "while Ratchet is down. Set cache_dir to a writable directory, or to False.",
                )

    def remove(self) -> None:
        with contextlib.suppress(OSError, RuntimeError):
            self._file().unlink()

    def _file(self) -> Path:
        """Raises RuntimeError for a user with no home directory."""
        if self._directory:
            return self._directory / self._name
        base = Path(os.environ.get("XDG_CACHE_HOME", ""))
        return (base if base.is_absolute() else Path.home() / ".cache") / "agent-ratchet" / self._name
