import { nestsDeeperThan, type Json } from "@/lib/platform/core/json";
import { parseLenientJson } from "@/lib/platform/core/json-lenient";

/** Deeper JSON could overflow the stack when it is written again. */
const MAX_DEPTH = 200;

/** Undefined for text that is not JSON, or is too deep to be safe. */
export function parseOutput(text: string): Json | undefined {
  try {
    const value: Json = parseLenientJson(text.trim());
    return nestsDeeperThan(value, MAX_DEPTH) ? undefined : value;
  } catch {
    return undefined;
  }
}
