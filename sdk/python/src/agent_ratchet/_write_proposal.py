from collections.abc import Iterator
from itertools import islice

from ._connection import Reply, encode, path_of
from ._proposal_host import ProposalHost, ToolError, parse_status
from ._types import Json

_LISTED_PATHS = 50


def write_proposal(host: ProposalHost, fields: Json) -> str:
    # Sent once: a retry after a lost answer would make a second patch.
    body = encode({**fields, "agentId": host.agent_id, "byAgent": True})
    reply = host.connection.call("POST", "/patches", body)
    id = reply.json.get("id")
    if not reply.ok or not isinstance(id, str):
        raise ToolError(_explain_failure(host, reply))

    proposed = f"Proposed as patch {id}. Nothing changes until an operator approves it"
    status = host.fetch_status(id)
    if not status.ok:
        host.warnings.warn(
            "refused", f"Patch {id} was proposed, but its status is unknown ({status.problem})."
        )
        return f"{proposed}."
    patch = parse_status(status.json)
    host.notify("on_proposed", host.on_proposed, patch)
    return "\n".join(
        [f"{proposed}: {patch.url}", *(f"The reviewer is told: {note}" for note in patch.cautions)]
    )


def _explain_failure(host: ProposalHost, reply: Reply) -> str:
    if reply.ok or reply.transient:
        return (
            f"Ratchet did not confirm the proposal ({reply.problem}). "
            "Do not send it again now; tell the user."
        )
    refused = f"The proposal was refused ({reply.problem})."
    if reply.status != 400:
        return refused
    paths = _editable_paths(host) if "edits." in reply.problem else []
    hint = f" The config has text at: {', '.join(paths)}" if paths else ""
    return f"{refused} Correct it and call again.{hint}"


def _editable_paths(host: ProposalHost) -> list[str]:
    """A model sees its prompt, but not the keys under which the config holds it."""
    deployment = host.connection.call("GET", path_of("agents", host.agent_id, "config")).json
    return list(islice(_text_paths(deployment.get("stable", {}).get("config"), ""), _LISTED_PATHS))


def _text_paths(value: object, path: str) -> Iterator[str]:
    if isinstance(value, str):
        yield path
    elif isinstance(value, dict | list):
        for key, child in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _text_paths(child, f"{path}/{str(key).replace('~', '~0').replace('/', '~1')}")
