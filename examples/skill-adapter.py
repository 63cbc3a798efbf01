"""Calls a skill that reads its own file. An adapter lets Ratchet install a patch there, and take it back."""

import tempfile
from pathlib import Path

from agent_ratchet import Ratchet


class SkillFile:
    def __init__(self, path: Path) -> None:
        self.path = path

    def get(self) -> dict[str, str]:
        # As bytes, since text mode would change line ends, and get() must return what was given.
        return {"skill": self.path.read_bytes().decode()}

    def apply(self, config: dict[str, str]) -> None:
        # Replaced in one move, so that a run never reads half a file.
        draft = self.path.with_suffix(".draft")
        draft.write_bytes(config["skill"].encode())
        draft.replace(self.path)

    restore = apply


def call_skill(path: Path, customer: str) -> str:
    """Stands for a tool that knows nothing of Ratchet."""
    return path.read_text("utf-8").splitlines()[-1].replace("{customer}", customer)


with tempfile.TemporaryDirectory() as folder, Ratchet() as ratchet:
    skill = Path(folder, "SKILL.md")
    skill.write_bytes(b"# Greeting\n\nHello, {customer}.\n")
    agent = ratchet.agent("greeter", adapter=SkillFile(skill))

    with agent.run(task="greet", input="customer 7") as run, run.step("tool", "greeting") as call:
        run.output = call.output = call_skill(skill, "customer 7")
    print(f"Version {run.version}: {run.output}")
