import type { Json, JsonObject } from "@/lib/platform/core/json";
import { diffConfigs, type Difference } from "./diff";

export const FIRST_LABEL = "1.0.0";

const SIZES = ["major", "minor", "patch"] as const;
type Size = (typeof SIZES)[number];

/** A text shorter than this, such as a model's name, is a value: replacing it restructures nothing. */
const PROSE_WORDS = 20;
const NEW_CONTENT_WORDS = 5;

const wordsOf = (text: string): string[] => text.split(/\s+/).filter(Boolean);
const shapeOf = (value: Json | undefined): string => (Array.isArray(value) ? "array" : typeof value);

function sizeOf({ before, after }: Difference): Size {
  if (before === undefined || before === null) return "minor";
  if (shapeOf(before) !== shapeOf(after)) return "major";
  if (Array.isArray(before)) return (after as Json[]).length > before.length ? "minor" : "patch";
  if (typeof before !== "string") return "patch";
  const [old, next] = [wordsOf(before), wordsOf(after as string)];
  const kept = new Set(next);
  if (old.length >= PROSE_WORDS && old.filter((word) => kept.has(word)).length < old.length / 2)
    return "major";
  return next.length - old.length >= NEW_CONTENT_WORDS ? "minor" : "patch";
}

/** Major for a member removed or a text mostly rewritten, minor for new content, and otherwise patch. */
export function sizeOfChange(before: JsonObject, after: JsonObject): Size {
  const sizes = diffConfigs(before, after).map(sizeOf);
  return SIZES.find((size) => sizes.includes(size)) ?? "patch";
}

/** Counts on from the latest label, kept or not, so that none is used twice. */
export function nextLabel(latest: string, size: Size): string {
  const raised = SIZES.indexOf(size);
  return latest
    .split(".")
    .map((part, index) => (index < raised ? part : index === raised ? Number(part) + 1 : 0))
    .join(".");
}
