import { z } from "zod";
import { Refusal } from "@/lib/platform/core/errors";
import { isJsonObject } from "@/lib/platform/core/json";
import { parseLenientJson } from "@/lib/platform/core/json-lenient";

export const MAX_BATCH_TRACES = 10_000;

type List = "traces" | "scores";

export const ingestResultSchema = z.object({
  accepted: z.int(),
  duplicates: z.int(),
  rejected: z.array(z.object({ index: z.int(), message: z.string() })),
});

export type IngestResult = z.infer<typeof ingestResultSchema>;

export function refuseIfNoneValid(result: IngestResult, item: "Trace" | "Score"): IngestResult {
  const [first] = result.rejected;
  if (!first || result.accepted + result.duplicates > 0) return result;
  throw new Refusal("invalid", `No ${item.toLowerCase()} is valid. ${item} ${first.index}: ${first.message}`);
}

function tryJson(text: string): unknown {
  try {
    return parseLenientJson(text);
  } catch (error) {
    return new Error(`is not valid JSON: ${(error as Error).message}`);
  }
}

/**
 * The items of a body that is `{traces}` or `{scores}`, an array, one item or NDJSON. An unreadable NDJSON line becomes
 * an Error in its place.
 */
export function readBatch(text: string, declaredNdjson: boolean, list: List = "traces"): unknown[] {
  const whole = declaredNdjson ? undefined : tryJson(text);
  const items =
    whole === undefined || whole instanceof Error ? readLines(text, whole, list) : unwrap(whole, list);
  if (items.length > MAX_BATCH_TRACES) throw tooMany(list);
  return items;
}

function unwrap(body: unknown, list: List): unknown[] {
  if (Array.isArray(body)) return body;
  if (!isJsonObject(body) || !(list in body)) return [body];
  const items = body[list];
  if (!Array.isArray(items)) throw new Refusal("invalid", `${list}: must be an array`);
  return items;
}

function readLines(text: string, errorAsJson: Error | undefined, list: List): unknown[] {
  const items: unknown[] = [];
  for (const [line] of text.matchAll(/\S[^\n]*/g)) {
    const item = tryJson(line);
    // Undeclared, it is NDJSON only if it starts like it. Otherwise the fault is in the one document.
    if (errorAsJson && items.length === 0 && !(isJsonObject(item) && !(item instanceof Error))) break;
    if (items.push(item) > MAX_BATCH_TRACES) throw tooMany(list);
  }
  if (errorAsJson && items.length === 0) throw new Refusal("invalid", `The body ${errorAsJson.message}`);
  return items;
}

function tooMany(list: List): Refusal {
  return new Refusal("too_large", `A batch has at most ${MAX_BATCH_TRACES} ${list}. Send it in parts.`);
}
