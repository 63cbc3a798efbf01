import inspect
from pathlib import Path

import agent_ratchet

PINNED = Path(__file__).parents[3] / "test" / "released" / "sdk-python.txt"


def parameters(name, function):
    """A caller may pass a parameter by its place or by its name, so both are pinned."""
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind is not parameter.POSITIONAL_ONLY:
            yield f"{name}({parameter.name})"
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name}({parameter.name} at {place})"
        if parameter.default is not parameter.empty:
            yield f"{name}({parameter.name} is optional)"


def names():
    for name in agent_ratchet.__all__:
        yield name
        export = getattr(agent_ratchet, name)
        if inspect.isfunction(export):
            yield from parameters(name, export)
        if not inspect.isclass(export):
            continue
        if name == "Ratchet":
            yield from parameters(name, export)
        for member in sorted({*vars(export), *getattr(export, "__annotations__", ())}):
            if member.startswith("_"):
                continue
            yield f"{name}.{member}"
            if inspect.isfunction(vars(export).get(member)):
                yield from parameters(f"{name}.{member}", vars(export)[member])


def test_every_released_name_and_parameter_is_still_there():
    assert set(PINNED.read_text().splitlines()) - set(names()) == set()
