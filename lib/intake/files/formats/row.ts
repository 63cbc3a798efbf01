import { namingField } from "@/lib/intake/files/field-fault";
import { squeeze } from "@/lib/intake/files/fields";
import type { Reading } from "@/lib/intake/files/import-options";
import { jsonOrText } from "@/lib/intake/files/read-cell";
import { readLiteral } from "@/lib/intake/files/read-literal";
import { readNumber } from "@/lib/intake/files/read-number";
import { readTime } from "@/lib/intake/files/read-time";
import { isJsonObject, type Json, type JsonObject } from "@/lib/platform/core/json";

const ISO_WITH_ZONE = /^\d{4}-\d\d-(0\d|1\d|2[0-8])[T ]\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)$/;
const NO_VALUE = /^(|NaT|\\N)$/;

/** The list or object that a text holds as JSON or as Python prints it, or else the value itself. */
export function structured(value: Json | undefined): Json | undefined {
  if (typeof value !== "string" || !/^\s*[[{]/.test(value)) return value;
  const json = jsonOrText(value) as Json;
  return json === value ? (readLiteral(value) ?? value) : json;
}

/**
 * A record of another tool. One tool writes `traceId` here and `trace_id` there, and in CSV every value is text,
 * so members are found whatever their spelling and read as the type that is asked for. Of several names, the
 * first with a value counts.
 */
export class Row {
  readonly record: JsonObject;
  readonly #values: Map<string, Json>;
  readonly #reading: Reading;

  constructor(value: Json | undefined, reading: Reading) {
    this.record = isJsonObject(value) ? value : {};
    this.#values = new Map(Object.entries(this.record).map(([name, own]) => [squeeze(name), own]));
    this.#reading = reading;
  }

  has(...all: string[]): boolean {
    return all.every((name) => this.#values.has(squeeze(name)));
  }

  hasAny(...names: string[]): boolean {
    return names.some((name) => this.has(name));
  }

  value(...names: string[]): Json | undefined {
    for (const name of names) {
      const written = this.#values.get(squeeze(name));
      // Langfuse encodes some texts as JSON once more.
      const value =
        typeof written === "string" && written[0] === '"' ? (jsonOrText(written) as Json) : written;
      if (value != null && !(typeof value === "string" && NO_VALUE.test(value))) return value;
    }
  }

  json(...names: string[]): Json | undefined {
    return structured(this.value(...names));
  }

  /** A value from inside this record, read in the same way. */
  within(value: Json | undefined): Row {
    return new Row(value, this.#reading);
  }

  row(...names: string[]): Row {
    return this.within(this.json(...names));
  }

  rows(...names: string[]): Row[] {
    const list = this.json(...names);
    return Array.isArray(list) ? list.filter(isJsonObject).map((item) => this.within(item)) : [];
  }

  text(...names: string[]): string | undefined {
    const value = this.value(...names);
    return value === undefined || typeof value === "object" ? undefined : String(value);
  }

  /** One of a fixed set of words, in capitals. Python may print it as `Level.ERROR`. */
  word(name: string): string | undefined {
    return this.text(name)?.trim().toUpperCase().split(".").at(-1);
  }

  id(...names: string[]): string {
    return this.text(...names)?.trim() || missing(names);
  }

  number(...names: string[]): number | undefined {
    const value = this.value(...names);
    if (typeof value !== "string") return typeof value === "number" ? value : undefined;
    if (/^(null|none|nan|#?n\/?a|-)$/i.test(value.trim())) return undefined;
    const style = { decimal: this.#reading.decimal, usual: "point" } as const;
    const isCount = /tokens$|token_count/i.test(names[0]!);
    return namingField(names[0]!, value, () =>
      // pandas writes a count as 12.0 if its column has a gap.
      readNumber(
        value
          .normalize("NFKC")
          .trim()
          .replace(/(?<=\d)\.0$/, ""),
        isCount,
        style,
      ),
    );
  }

  /** In microseconds. */
  time(...names: string[]): number | undefined {
    const text = this.text(...names);
    if (text === undefined) return undefined;
    if (/^\d{16}(\d{3})?$/.test(text)) return Number(text.slice(0, 16));
    const ms =
      (ISO_WITH_ZONE.test(text) && Date.parse(text)) ||
      namingField(names[0]!, text, () => readTime(text, this.#reading));
    return ms * 1000 + Number(/:\d\d[.,]\d{3}(\d{1,3})/.exec(text)?.[1]!.padEnd(3, "0") ?? 0);
  }

  requiredTime(...names: string[]): number {
    return this.time(...names) ?? missing(names);
  }
}

function missing([name]: string[]): never {
  throw new Error(`${name}: is required`);
}
