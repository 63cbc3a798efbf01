from ._background import resolved
from ._error_text import error_text
from ._proposal_host import PatchStatus, ProposalHost, ToolError, parse_status
from ._types import Json

_APPROVED = ("verifying", "kept", "delivering", "delivered")


def apply_proposal(host: ProposalHost, fields: Json) -> str:
    if fields["userConfirmedInThisMessage"] is not True:
        raise ToolError("Not applied: userConfirmedInThisMessage is not true. Ask the user first.")
    patch = _own_patch(host, str(fields["patchId"]))
    if patch.status == "proposed":
        return f"Not applied: no operator has approved it. Give the user this link for approval: {patch.url}"
    if patch.status not in _APPROVED:
        reason = f" ({patch.closed_reason})" if patch.closed_reason else ""
        raise ToolError(f"Not applied: its status is {patch.status}{reason}. See {patch.url}")
    if patch.reverted_at:
        raise ToolError(f"Not applied: it was kept, and reverted at {patch.reverted_at}. See {patch.url}")
    if veto := _veto_of(host, patch):
        raise ToolError(f"The application vetoed this call ({veto}). The approval stands: {patch.url}")
    if patch.status == "delivering":
        return f"Approved. Its pull request is not open yet, and will be linked at {patch.url}"
    text = (
        f"Approved. It takes effect when this draft pull request is merged: {patch.pull_request_url}"
        if patch.status == "delivered"
        else _load_config(host, patch)
    )
    host.notify("on_applied", host.on_applied, patch)
    return text


def _own_patch(host: ProposalHost, id: str) -> PatchStatus:
    reply = host.fetch_status(id)
    if not reply.ok and reply.status != 404:
        raise ToolError(f"Not applied: its status is unknown ({reply.problem}).")
    if reply.json.get("agentId") != host.agent_id:
        raise ToolError(f"patchId: this agent has no patch {id}.")
    return parse_status(reply.json)


def _veto_of(host: ProposalHost, patch: PatchStatus) -> str | None:
    try:
        answer = resolved(host.on_before_apply(patch)) if host.on_before_apply else None
    except Exception as error:
        host.warnings.warn("hook", f"on_before_apply failed: {error_text(error)}")
        return "its check failed"
    if answer is False or isinstance(answer, str):
        return answer or "no reason given"
    return None


def _load_config(host: ProposalHost, patch: PatchStatus) -> str:
    loaded = host.refresh()
    if loaded is False:
        raise ToolError("Approved, but the config could not be loaded. It will be retried.")
    state = (
        f"Approved. Version {patch.version} is on trial for {patch.share * 100:.3g}% of runs."
        if patch.status == "verifying" and patch.share
        else f"Approved, and kept as version {patch.version}."
    )
    if loaded:
        return f"{state} The config is loaded for new runs; a run in progress keeps its own."
    return f"{state} The agent gets it when it next reads its config."
