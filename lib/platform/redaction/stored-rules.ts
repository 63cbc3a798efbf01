import { randomBytes } from "node:crypto";
import { eq, inArray, type Column, type SQL } from "drizzle-orm";
import { integrations, type Reader, type Transaction } from "@/db";
import { findRow } from "@/db/find-row";
import { transact, type Context } from "@/lib/platform/core/context";
import { plural } from "@/lib/platform/core/format";
import { stringifyJson } from "@/lib/platform/core/json";
import { appendEvent } from "@/lib/platform/events/append-event";
import { decrypt, encrypt } from "@/lib/platform/secrets/encryption";
import { createRedactor, markOfId, type Redactor } from "./redactor";
import type { RedactionRules } from "./rules";

/** Rows of `integrations`. The first is there only while redaction is on, and the second from then on. */
export const [RULES, MARK_KEY] = ["redaction", "mark_key"];

const newKey = (): string => randomBytes(32).toString("base64");

async function findMarkKey(db: Reader): Promise<string | undefined> {
  const row = await findRow(db, integrations, "name", MARK_KEY);
  return row && decrypt<{ key: string }>(row.value, MARK_KEY).key;
}

export async function ensureMarkKey(tx: Transaction): Promise<void> {
  await tx.insertNew(
    integrations,
    ["name"],
    [{ name: MARK_KEY, value: encrypt({ key: newKey() }, MARK_KEY) }],
  );
}

export async function getRedactionRules(db: Reader): Promise<RedactionRules> {
  const row = await findRow(db, integrations, "name", RULES);
  return (row?.value as RedactionRules | undefined) ?? { presets: [], patterns: [] };
}

export function setRedactionRules(context: Context, rules: RedactionRules): Promise<RedactionRules> {
  const { presets, patterns } = rules;
  const parts = [...presets, ...(patterns.length > 0 ? [plural(patterns.length, "pattern")] : [])];
  return transact(context, async (write) => {
    await write.tx.delete(integrations).where(eq(integrations.name, RULES));
    if (parts.length > 0) {
      await write.tx.insert(integrations).values({ name: RULES, value: rules });
      await ensureMarkKey(write.tx);
    }
    // A pattern may spell out what it hides, and events are for ever.
    await appendEvent(write, "settings.changed", null, {
      summary: parts.length > 0 ? `Set redaction to ${parts.join(", ")}.` : "Turned redaction off.",
      presets,
      patterns: patterns.map(({ name }) => name),
    });
    return rules;
  });
}

let compiled: { source: string; redactor: Redactor } | undefined;

/** Null while redaction is off. The rules are read each time, since another server may have changed them. */
export async function findRedactor(db: Reader): Promise<Redactor | null> {
  const row = await findRow(db, integrations, "name", RULES);
  if (!row) return null;
  const key = (await findMarkKey(db))!;
  const source = key + stringifyJson(row.value);
  if (compiled?.source !== source)
    compiled = { source, redactor: createRedactor(row.value as RedactionRules, key) };
  return compiled.redactor;
}

/** Stores nothing. Until rules have been saved once there is no key, and the marks are only examples. */
export async function tryRedaction(db: Reader, text: string, rules?: RedactionRules): Promise<string> {
  return createRedactor(rules ?? (await getRedactionRules(db)), (await findMarkKey(db)) ?? newKey()).text(
    text,
  );
}

/** What a user's or a session's id may be stored as: itself, or its mark if redaction is or was on. */
export async function storedIds(db: Reader, id: string): Promise<string[]> {
  const key = await findMarkKey(db);
  return key ? [id, markOfId(key, id)] : [id];
}

/** A filter on such an id, if one is asked for. */
export async function hasId(db: Reader, column: Column, id: string | undefined): Promise<SQL | undefined> {
  return id === undefined ? undefined : inArray(column, await storedIds(db, id));
}
