import { stringifyJson } from "@/lib/platform/core/json";

/** Puts the field and its value in front of what `read` throws. */
export function namingField<T>(field: string, written: string | number, read: () => T): T {
  try {
    return read();
  } catch (cause) {
    const shown = stringifyJson(String(written).slice(0, 60));
    throw new Error(`${field}: ${shown} ${(cause as Error).message}`, { cause });
  }
}
