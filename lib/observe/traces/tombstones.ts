import { createHash } from "node:crypto";
import { and, eq, inArray } from "drizzle-orm";
import { tombstones, type Reader, type Transaction } from "@/db";
import { chunks } from "@/lib/platform/core/collections";
import type { WriteContext } from "@/lib/platform/core/context";

// What was erased is remembered, so that a resend, a late span or a late score does not bring it back.

/** Starts the name of a run, here and in the groups that spans are kept in. */
export const RUN_PREFIX = "run:";

export const nameOfRun = (id: string): string => RUN_PREFIX + id;
/** The spans of an OpenTelemetry trace that belong to no wrapped run go by that trace's bare id. */
export const otlpTraceOf = (runId: string): string | undefined =>
  /^([\da-f]{32})(?:-(?:[\da-f]{16}|incomplete))?$/.exec(runId)?.[1];
export const nameOfSession = (agentId: string, id: string): string => `session:${agentId}\0${id}`;

/** An id may itself say who the user was. */
const hashOf = (name: string): string => createHash("sha256").update(name).digest("hex").slice(0, 32);

export async function addTombstones(
  { tx, now }: WriteContext,
  names: string[],
  withAgent: boolean,
): Promise<void> {
  const rows = [...new Set(names)].map((name) => ({ hash: hashOf(name), at: now, withAgent }));
  await tx.insertNew(tombstones, ["hash"], rows);
}

async function hashesOf(db: Reader, names: string[]): Promise<Map<string, string>> {
  const [any] = names.length > 0 ? await db.select({ at: tombstones.at }).from(tombstones).limit(1) : [];
  return new Map(any ? names.map((name) => [hashOf(name), name]) : []);
}

export async function erasedAmong(db: Reader, names: string[]): Promise<Set<string>> {
  const [byHash, erased] = [await hashesOf(db, names), new Set<string>()];
  for (const some of chunks([...byHash.keys()]))
    for (const { hash } of await db.select().from(tombstones).where(inArray(tombstones.hash, some)))
      erased.add(byHash.get(hash)!);
  return erased;
}

/** An agent's counts go with it, so its runs may be imported again. */
export async function allowImport(tx: Transaction, names: string[]): Promise<void> {
  for (const some of chunks([...(await hashesOf(tx, names)).keys()]))
    await tx.delete(tombstones).where(and(inArray(tombstones.hash, some), eq(tombstones.withAgent, true)));
}
