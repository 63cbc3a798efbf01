import { and, eq, gte, inArray, sum } from "drizzle-orm";
import { agents, rollups, type Reader } from "@/db";
import { findRow } from "@/db/find-row";
import { toAgent } from "@/lib/agents/get-agent";
import type { Context } from "@/lib/platform/core/context";
import { DAY, floorTo, MINUTE, SECOND } from "@/lib/platform/core/time";
import { workerQuery } from "@/lib/platform/core/workers";
import { agentHexagram } from "./agent-hexagram";
import type { Health, Hexagram } from "./hexagram";

/** A fleet of this size is read afresh on each visit, and needs nothing stored. */
export const SMALL_FLEET = 25;

const BUSY_EVERY = MINUTE;
/** For what changes a state and no count: settings, feedback, a rollout, old runs. */
const QUIET_EVERY = 5 * MINUTE;
const BATCH = 50;

/** The part of a hexagram that ranks an agent. Scores move with every run: rows would swap places under the pointer. */
export interface Standing {
  health: Health;
  weakLines: number;
}

/** Of the last two days. They are cheap to read for a whole fleet, and show whose standing may have changed. */
interface Counts {
  runs: number;
  failures: number;
}

interface Stored extends Standing, Counts {
  readAt: number;
  /** Its latest runs may not have been diagnosed by then. */
  wasBusy: boolean;
}

interface Entry extends Counts {
  id: string;
  stored: Stored | null;
}

export function standingOf({ health, lines }: Hexagram): Standing {
  return { health, weakLines: lines.filter((line) => line.state === "yin").length };
}

/** Null for an agent that has just been deleted. */
export async function readStanding(db: Reader, id: string): Promise<Standing | null> {
  const row = await findRow(db, agents, "id", id);
  return row ? standingOf(await agentHexagram(db, toAgent(row))) : null;
}

export async function storedStandings(db: Reader, now: number): Promise<Entry[]> {
  const counted = await db
    .select({
      id: rollups.agentId,
      runs: sum(rollups.runs).mapWith(Number),
      successes: sum(rollups.successes).mapWith(Number),
    })
    .from(rollups)
    .where(
      and(
        // Naming the agents lets the primary key find the range.
        inArray(rollups.agentId, db.select({ id: agents.id }).from(agents)),
        eq(rollups.widthMs, DAY),
        gte(rollups.start, floorTo(now, DAY) - DAY),
      ),
    )
    .groupBy(rollups.agentId);
  const counts = new Map(counted.map((row) => [row.id, row]));
  const rows = await db.select({ id: agents.id, standing: agents.standing }).from(agents);
  return rows.map(({ id, standing }) => {
    const { runs = 0, successes = 0 } = counts.get(id) ?? {};
    return { id, stored: standing as Stored | null, runs, failures: runs - successes };
  });
}

function hasChanged({ stored, runs, failures }: Entry): boolean {
  return stored?.runs !== runs || stored.failures !== failures;
}

/** Those whose runs have changed since they were read, the likeliest to have got worse first. */
export function inDoubt(entries: Entry[]): Entry[] {
  // The 3 puts many failures in many runs before one in one.
  const failing = ({ stored, runs, failures }: Entry) =>
    (failures - (stored?.failures ?? 0)) / (Math.abs(runs - (stored?.runs ?? 0)) + 3);
  return entries.filter(hasChanged).sort((a, b) => failing(b) - failing(a));
}

export const readStandings = workerQuery("readStandings", async (db, entries: Entry[], now: number) => {
  const read = new Map<string, Stored>();
  for (const entry of entries) {
    const { id, runs, failures } = entry;
    const standing = await readStanding(db, id);
    if (standing) read.set(id, { ...standing, runs, failures, readAt: now, wasBusy: hasChanged(entry) });
  }
  return read;
});

/** Reads the standings that are due, the oldest first, for at most half a second. True means that some are left. */
export async function refreshStandings({ db, now }: Context): Promise<boolean> {
  const until = performance.now() + SECOND / 2;
  const entries = await storedStandings(db.read, now);
  if (entries.length <= SMALL_FLEET) return false;
  const readAt = ({ stored }: Entry) => stored?.readAt ?? 0;
  const due = entries
    .filter(
      (entry) =>
        now - readAt(entry) >= (hasChanged(entry) || entry.stored!.wasBusy ? BUSY_EVERY : QUIET_EVERY),
    )
    .sort((a, b) => readAt(a) - readAt(b));

  while (due.length > 0) {
    const read = await readStandings(db.read, due.splice(0, BATCH), now);
    await db.write(async (tx) => {
      for (const [id, standing] of read) await tx.update(agents).set({ standing }).where(eq(agents.id, id));
    });
    if (performance.now() > until) break;
  }
  return due.length > 0;
}
