"""Connects an agent to Ratchet: traces out, config in."""

from ._agent import Agent
from ._eval_mode import run_as_eval
from ._proposal_definitions import PROPOSAL_GUIDANCE
from ._proposal_host import PatchStatus
from ._proposal_tools import ProposalTool, ToolResult
from ._ratchet import Ratchet
from ._run import Run, RunSpanProcessor, current_run, step
from ._steps import Step
from ._types import Adapter, Outcome, Proposal, RatchetWarning, Stats, Strategy, Trigger

__all__ = [
    "PROPOSAL_GUIDANCE",
    "Adapter",
    "Agent",
    "Outcome",
    "PatchStatus",
    "Proposal",
    "ProposalTool",
    "Ratchet",
    "RatchetWarning",
    "Run",
    "RunSpanProcessor",
    "Stats",
    "Step",
    "Strategy",
    "ToolResult",
    "Trigger",
    "current_run",
    "run_as_eval",
    "step",
]
