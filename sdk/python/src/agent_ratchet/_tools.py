from collections.abc import Mapping, Sequence

from ._connection import encode
from ._error_text import error_text
from ._warnings import Warnings


def encode_tools(agent_id: str, tools: Sequence[Mapping[str, object]], warnings: Warnings) -> bytes | None:
    try:
        return encode({"tools": tools})
    except Exception as error:
        message = f'The tools of "{agent_id}" cannot be written as JSON ({error_text(error)}).'
        warnings.warn("refused", message)
        return None
