import { cut } from "@/lib/platform/core/text";
import type { Reading } from "@/lib/intake/files/import-options";
import { readTime } from "@/lib/intake/files/read-time";

const OUTCOMES = ["success", "partial", "failed"];
// Aliases can make a list far longer than the file.
const MAX_LIST_CHARS = 100_000;
const QUOTED_CHARS = 60;

export interface Feedback {
  traceId: string | undefined;
  agentId: string | undefined;
  at: string | undefined;
  outcome: string;
  strengths: string[];
  corrections: string[];
  suggestions: string[];
}

type Field = keyof Feedback;
type Fields = Partial<Record<Field, unknown>>;

const SPELLINGS: Record<Field, string[]> = {
  traceId: ["traceid"],
  agentId: ["agentid", "agent", "skill"],
  at: ["at", "date", "timestamp"],
  outcome: ["outcome"],
  strengths: ["strengths", "strength"],
  corrections: ["corrections", "correction"],
  suggestions: ["suggestions", "suggestion"],
};

/** Throws with what is wrong. Ids are made from the result, so a change to its shape imports everything anew. */
export function toFeedback(entry: unknown, reading: Reading): Feedback {
  const fields = readFields(entry, reading);
  const outcome = readOutcome(fields);
  const traceId = readText(fields, "traceId");
  const agentId = readText(fields, "agentId") ?? (traceId ? undefined : reading.agentId);
  if (!traceId && !agentId)
    throw new Error("The entry names no agent and no trace. Add one, or pass --agent.");
  return {
    traceId,
    agentId,
    at: readAt(fields, reading),
    outcome,
    strengths: readList(fields, "strengths"),
    corrections: readList(fields, "corrections"),
    suggestions: readList(fields, "suggestions"),
  };
}

function readFields(entry: unknown, { notes }: Reading): Fields {
  if (typeof entry !== "object" || entry === null || Array.isArray(entry)) {
    throw new Error('An entry must be a mapping, with fields such as "outcome: success".');
  }
  const fields: Fields = {};
  const writtenAs = new Map<Field, string>();
  for (const [name, value] of Object.entries(entry)) {
    if (value === null) continue;
    const spelling = name.toLowerCase().replace(/[\s_-]/g, "");
    const field = (Object.keys(SPELLINGS) as Field[]).find((each) => SPELLINGS[each].includes(spelling));
    if (!field) {
      notes.add(`The field ${quote(name)} is not known, and was left out.`);
      continue;
    }
    const earlier = writtenAs.get(field);
    if (earlier && fields[field] !== value) {
      throw new Error(`${quote(earlier)} and ${quote(name)} are the same field, and differ. Keep one.`);
    }
    writtenAs.set(field, name);
    fields[field] = value;
  }
  return fields;
}

function readText(fields: Fields, field: Field): string | undefined {
  const value = fields[field] ?? "";
  if (typeof value !== "string") throw new Error(`${field}: must be a single value`);
  return value.trim() || undefined;
}

function readOutcome(fields: Fields): string {
  const written = readText(fields, "outcome");
  if (!written) throw new Error("outcome: is required");
  const outcome = written.normalize("NFKC").toLowerCase().replace(/\.$/, "");
  if (!OUTCOMES.includes(outcome))
    throw new Error(`outcome: ${quote(written)} is not success, partial or failed`);
  return outcome;
}

function readAt(fields: Fields, reading: Reading): string | undefined {
  const written = readText(fields, "at");
  if (!written) return undefined;
  try {
    return new Date(readTime(written, reading)).toISOString();
  } catch (cause) {
    throw new Error(`${quote(written)} ${(cause as Error).message}`, { cause });
  }
}

function readList(fields: Fields, field: Field): string[] {
  const items = [fields[field]].flat().map((item) => item ?? "");
  if (!items.every((item) => typeof item === "string")) {
    throw new Error(`${field}: must be text or a list of text. Put quotes around text that has ": " in it.`);
  }
  if (items.reduce((sum, item) => sum + item.length, 0) > MAX_LIST_CHARS) {
    throw new Error(`${field}: is over ${MAX_LIST_CHARS.toLocaleString("en-US")} characters`);
  }
  return items.map((item) => item.trim()).filter(Boolean);
}

function quote(text: string): string {
  return `"${cut(text, QUOTED_CHARS)}"`;
}
