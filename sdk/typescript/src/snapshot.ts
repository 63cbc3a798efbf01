import { errorText } from "./error-text.js";

export const MAX_VALUE_CHARS = 256 * 1024;
const MAX_DEPTH = 32;
const CHARS_PER_NODE = 8;
const CUT = "[cut]";
/** The longest text that the server keeps whole. Files leave this much of the budget to text. */
const MAX_TEXT_CHARS = 64 * 1024;
const MIN_FILE_CHARS = 2000;
/** Bare base64 has both cases and digits, which a long run of one letter has not. */
const FILE_START = /^data:[\w.+/-]+;base64,|^(?=.*[a-z])(?=.*[A-Z])(?=.*\d)[\w+/-]+$/;

export interface Budget {
  chars: number;
}

/**
 * A JSON-safe copy that later mutation cannot reach. It never throws, and stops once the budget is spent,
 * so that a huge value costs a run no more than a large one.
 */
export function snapshot(value: unknown, budget: Budget = { chars: MAX_VALUE_CHARS }): unknown {
  return copy(value, budget, []);
}

function copy(value: unknown, budget: Budget, ancestors: object[]): unknown {
  budget.chars -= CHARS_PER_NODE;
  switch (typeof value) {
    case "string":
      return copyText(
        crowdsOutText(value, budget) ? `[cut: ${value.length} characters of base64]` : value,
        budget,
      );
    case "bigint":
      return copyText(value.toString(), budget);
    case "number":
      return Number.isFinite(value) ? value : null;
    case "boolean":
      return value;
    case "object":
      return value === null ? null : copyGuarded(value, budget, ancestors);
    default:
      return undefined;
  }
}

function crowdsOutText(text: string, { chars }: Budget): boolean {
  if (text.length < MIN_FILE_CHARS || text.length <= Math.min(MAX_TEXT_CHARS, chars - MAX_TEXT_CHARS))
    return false;
  return FILE_START.test(text.slice(0, MIN_FILE_CHARS));
}

function copyText(text: string, budget: Budget): string {
  const room = Math.max(0, budget.chars);
  budget.chars -= Math.min(room, text.length);
  if (text.length <= room) return text;
  const splitsPair = (text.codePointAt(room - 1) ?? 0) > 0xffff;
  return text.slice(0, splitsPair ? room - 1 : room) + CUT;
}

function copyGuarded(value: object, budget: Budget, ancestors: object[]): unknown {
  if (ancestors.includes(value)) return "[circular]";
  if (ancestors.length >= MAX_DEPTH) return CUT;
  ancestors.push(value);
  try {
    return copyObject(value, budget, ancestors);
  } catch {
    return "[unreadable]";
  } finally {
    ancestors.pop();
  }
}

function copyObject(value: object, budget: Budget, ancestors: object[]): unknown {
  // Before toJSON, with which a Buffer would spell out every byte.
  if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) return `[${value.byteLength} bytes]`;
  if (value instanceof Error) return copyText(errorText(value), budget);
  if ("toJSON" in value && typeof value.toJSON === "function") {
    const json: unknown = value.toJSON();
    if (json !== value) return copy(json, budget, ancestors);
  }
  if (Array.isArray(value) || value instanceof Set || value instanceof Map) {
    return copyItems(value, budget, ancestors);
  }
  return copyFields(value as Record<string, unknown>, budget, ancestors);
}

function copyItems(items: Iterable<unknown>, budget: Budget, ancestors: object[]): unknown[] {
  const copied: unknown[] = [];
  for (const item of items) {
    if (budget.chars <= 0) return [...copied, CUT];
    copied.push(copy(item, budget, ancestors) ?? null);
  }
  return copied;
}

function copyFields(fields: Record<string, unknown>, budget: Budget, ancestors: object[]): object {
  const entries: [string, unknown][] = [];
  for (const key of Object.keys(fields)) {
    if (budget.chars <= 0) {
      entries.push([CUT, CUT]);
      break;
    }
    const name = copyText(key, budget);
    const field = copy(fields[key], budget, ancestors);
    if (field !== undefined) entries.push([name, field]);
  }
  // Plain assignment would take a "__proto__" key for the prototype.
  return Object.fromEntries(entries);
}
