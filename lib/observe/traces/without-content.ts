import { isJsonObject } from "@/lib/platform/core/json";
import { classifyFailure, FAILURE_CAUSES } from "./failure-class";
import type { Outcome, StepInput } from "./trace-input";
import type { TraceRow } from "./trace-row";

/** What Ratchet itself notes in a context and reads back, beside the service. */
const COUNTS = ["partialUsage", "droppedAttributes", "droppedSteps"];

/** Words of the same class, since a later outcome classifies the run again. */
export function errorWithoutContent(error: string): string {
  const kind = classifyFailure(error);
  return kind === "other" ? "An error whose text is not stored" : `Failed on ${FAILURE_CAUSES[kind]}`;
}

/** The run of an agent that stores no content. Its steps keep their names, times and usage. */
export function withoutContent(row: TraceRow): TraceRow {
  const noted = Object.entries(isJsonObject(row.context) ? row.context : {}).filter(([name, value]) =>
    name === "service"
      ? typeof value === "string"
      : COUNTS.includes(name) && (value === true || typeof value === "number"),
  );
  const steps = (row.steps as StepInput[] | null)?.map(({ input, output, error, ...step }) => ({
    ...step,
    error: error ? errorWithoutContent(error) : undefined,
  }));
  return {
    ...row,
    task: null,
    input: null,
    output: null,
    context: noted.length > 0 ? Object.fromEntries(noted) : null,
    error: row.error && errorWithoutContent(row.error),
    outcome: row.outcome && { ...(row.outcome as Outcome), reason: undefined },
    steps: steps ?? null,
  };
}
