import { Refusal } from "@/lib/platform/core/errors";
import { isJsonObject } from "@/lib/platform/core/json";

export const MAX_BATCH_TRACES = 10_000;

function tryJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    return new Error(`is not valid JSON: ${(error as Error).message}`);
  }
}

/**
 * The items of a body that is `{traces}`, an array, one trace or NDJSON. An unreadable NDJSON line becomes
 * an Error in its place.
 */
export function readBatch(text: string, declaredNdjson: boolean): unknown[] {
  const whole = declaredNdjson ? undefined : tryJson(text);
  const items = whole === undefined || whole instanceof Error ? readLines(text, whole) : unwrap(whole);
  if (items.length > MAX_BATCH_TRACES) throw tooMany();
  return items;
}

function unwrap(body: unknown): unknown[] {
  if (Array.isArray(body)) return body;
  if (!isJsonObject(body) || !("traces" in body)) return [body];
  if (!Array.isArray(body.traces)) throw new Refusal("invalid", "traces: must be an array");
  return body.traces;
}

function readLines(text: string, errorAsJson: Error | undefined): unknown[] {
  const items: unknown[] = [];
  for (const [line] of text.matchAll(/\S[^\n]*/g)) {
    const item = tryJson(line);
    // Undeclared, it is NDJSON only if it starts like it. Otherwise the fault is in the one document.
    if (errorAsJson && items.length === 0 && !(isJsonObject(item) && !(item instanceof Error))) break;
    if (items.push(item) > MAX_BATCH_TRACES) throw tooMany();
  }
  if (errorAsJson && items.length === 0) throw new Refusal("invalid", `The body ${errorAsJson.message}`);
  return items;
}

function tooMany(): Refusal {
  return new Refusal("too_large", `A batch has at most ${MAX_BATCH_TRACES} traces. Send it in parts.`);
}
