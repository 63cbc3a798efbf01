"""Imports the example, which asks its own question, then asks it each line of the input."""

import asyncio
import inspect
import json
import sys

from agent import answer

for line in sys.stdin:
    try:
        result = answer(line.strip())
        outcome = {"text": asyncio.run(result) if inspect.iscoroutine(result) else result}
    except Exception as error:
        outcome = {"error": str(error)}
    print(f"\noutcome {json.dumps(outcome)}", flush=True)
