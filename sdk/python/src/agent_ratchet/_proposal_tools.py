import asyncio
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from ._apply_proposal import apply_proposal
from ._error_text import error_text
from ._proposal_definitions import APPLY_DESCRIPTION, apply_schema, write_description, write_schema
from ._proposal_host import ProposalHost, ToolError
from ._types import Json
from ._write_proposal import write_proposal


@dataclass(frozen=True)
class ToolResult:
    text: str
    """For the model."""
    is_error: bool


@dataclass(frozen=True)
class ProposalTool:
    """Made by `Ratchet.proposal_tools`."""

    name: str
    description: str
    input_schema: Json
    _host: ProposalHost = field(repr=False)
    _action: Callable[[ProposalHost, Json], str] = field(repr=False)

    def call(self, input: object) -> ToolResult:
        """Takes the model's arguments as a dict. Never raises."""
        try:
            if self._host.is_in_eval():
                raise ToolError("This tool does nothing during an eval.")
            if self._host.connection.closed:
                raise ToolError("The connection to Ratchet is closed.")
            return ToolResult(self._action(self._host, self._declared_fields(input)), is_error=False)
        except Exception as error:
            return ToolResult(
                str(error) if isinstance(error, ToolError) else error_text(error), is_error=True
            )

    async def call_async(self, input: object) -> ToolResult:
        """As `call`, in a thread, so that the event loop goes on."""
        return await asyncio.to_thread(self.call, input)

    def _declared_fields(self, input: object) -> Json:
        """The API takes more, such as who proposed a patch, which is not a model's to say."""
        given = input if isinstance(input, Mapping) else {}
        fields = {
            name: given[name] for name in self.input_schema["properties"] if given.get(name) is not None
        }
        if missing := [name for name in self.input_schema["required"] if name not in fields]:
            raise ToolError(f"Missing: {', '.join(missing)}. Correct it and call again.")
        return fields


def proposal_tools(host: ProposalHost, where_to_read: str | None) -> list[ProposalTool]:
    description = write_description(where_to_read)
    return [
        ProposalTool("write_improvement_proposal", description, write_schema(), host, write_proposal),
        ProposalTool("apply_proposal", APPLY_DESCRIPTION, apply_schema(), host, apply_proposal),
    ]
