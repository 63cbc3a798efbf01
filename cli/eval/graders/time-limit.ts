import { runInNewContext } from "node:vm";

const LIMIT_MS = 2000;

/** A pattern can backtrack for ever on an agent's output, and no timer interrupts that. */
export function withTimeLimit<Value>(match: () => Value): Value {
  try {
    return runInNewContext("match()", { match }, { timeout: LIMIT_MS });
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw cause;
    throw new Error(`Matching took over ${LIMIT_MS} ms. Simplify the pattern.`, { cause });
  }
}
