import type { z } from "zod";
import type { Arm } from "./guard";

export const runKey = (id: string): string => `run:${id}`;
export const sessionKey = (arm: Arm, id: string): string => `${arm}:${id}`;

/**
 * What a guard has counted of each run and session, so that it can take that back. There may be any number,
 * so they are kept apart from its state, and a step reads only those that it touches.
 */
export class Ledger {
  /** Null for a record that is removed. */
  readonly changes = new Map<string, unknown>();

  constructor(private readonly stored: (key: string) => unknown = () => undefined) {}

  get<Record>(key: string, schema: z.ZodType<Record>): Record | null {
    if (this.changes.has(key)) return this.changes.get(key) as Record | null;
    const record = this.stored(key);
    return record === undefined ? null : (schema.safeParse(record).data ?? null);
  }

  set(key: string, record: unknown): void {
    this.changes.set(key, record);
  }
}
