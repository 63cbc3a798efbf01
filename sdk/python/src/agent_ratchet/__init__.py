"""Connects an agent to Ratchet: traces out, config in."""

from ._agent import Agent
from ._eval_mode import run_as_eval
from ._ratchet import Ratchet
from ._run import Run, current_run, step
from ._steps import Step
from ._types import Adapter, Outcome, Proposal, RatchetWarning, Stats, Strategy, Trigger

__all__ = [
    "Adapter",
    "Agent",
    "Outcome",
    "Proposal",
    "Ratchet",
    "RatchetWarning",
    "Run",
    "Stats",
    "Step",
    "Strategy",
    "Trigger",
    "current_run",
    "run_as_eval",
    "step",
]
