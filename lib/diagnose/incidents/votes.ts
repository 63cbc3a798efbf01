import { crc32 } from "node:zlib";
import { z } from "zod";
import type { ChangedRun } from "@/lib/observe/traces/run-change";
import { HOUR } from "@/lib/platform/core/time";
import {
  addToCell,
  bucketIndex,
  bucketSchema,
  compact,
  isBefore,
  newBucket,
  positionSchema,
  type Position,
} from "./history";
import { assignCell, cellOf, POOL, tasksSchema } from "./tasks";

const sessionSchema = positionSchema.extend({
  hash: z.number(),
  lastAt: z.number(),
  turns: z.int(),
  /** Its open vote, which was cast at its position. */
  cell: z.int(),
  count: z.int(),
  sum: z.number(),
});

/** One signal's history. The turns of a session are not independent, so they share one vote: their mean. */
export const votesSchema = z.object({
  buckets: z.array(bucketSchema),
  tasks: tasksSchema,
  /** The most recently used is last. */
  sessions: z.array(sessionSchema),
  /** The turns that have shared votes, and those votes. */
  shared: z.object({ turns: z.int(), votes: z.int() }),
});

export type Votes = z.infer<typeof votesSchema>;
type Session = z.infer<typeof sessionSchema>;
export type WatchedRun = Pick<
  ChangedRun,
  "endedAt" | "seq" | "success" | "durationMs" | "task" | "sessionId" | "configVersion" | "outcome"
>;

const MAX_SESSIONS = 100;
const TURNS_PER_VOTE = 30;
const ENDLESS_TURNS = 300;
const IDLE_FOR = 2 * HOUR;

export const positionOf = (run: Pick<WatchedRun, "endedAt" | "seq">): Position => ({
  at: run.endedAt,
  seq: run.seq ?? 0,
});

export function newVotes(): Votes {
  return { buckets: [], tasks: { known: [], seen: [] }, sessions: [], shared: { turns: 0, votes: 0 } };
}

/** Some senders give every run of a process one id. That is no conversation, and each run gets a vote. */
function isEndless({ shared }: Votes, { turns }: Session): boolean {
  return turns > ENDLESS_TURNS || (turns > TURNS_PER_VOTE && turns >= shared.turns);
}

function nextTurn({ sessions }: Votes, id: string, position: Position): Session {
  const hash = crc32(id);
  const index = sessions.findLastIndex((session) => session.hash === hash);
  const session =
    index < 0
      ? { ...position, hash, lastAt: 0, turns: 0, cell: 0, count: 0, sum: 0 }
      : sessions.splice(index, 1)[0]!;
  session.turns += 1;
  session.lastAt = position.at;
  sessions.push(session);
  while (sessions.length > MAX_SESSIONS || sessions[0]!.lastAt < position.at - IDLE_FOR) sessions.shift();
  return session;
}

/** `alarmSince` is a boundary that must stay. During an alarm no task gets a new cell, which would split its record. */
export function castVote(
  votes: Votes,
  run: WatchedRun,
  value: number,
  alarmSince: Position | undefined,
  isDuringAlarm = alarmSince !== undefined,
): void {
  const { buckets, tasks, shared } = votes;
  const position = positionOf(run);
  if (buckets[0] && isBefore(position, buckets[0])) return;
  const turn = run.sessionId ? nextTurn(votes, run.sessionId, position) : null;
  const session = turn && !isEndless(votes, turn) ? turn : null;

  if (session) shared.turns += 1;
  if (session && session.count > 0 && session.count < TURNS_PER_VOTE) {
    const old = session.sum / session.count;
    session.count += 1;
    session.sum += value;
    const mean = session.sum / session.count;
    const bucket = buckets[bucketIndex(buckets, session)]!;
    bucket.runs += 1;
    addToCell(bucket, session.cell, 0, mean - old, mean * mean - old * old);
    return;
  }

  const cell =
    isDuringAlarm && cellOf(tasks, run.task, position) === POOL
      ? POOL
      : assignCell(tasks, buckets, run.task, position);
  if (session) {
    shared.votes += 1;
    Object.assign(session, position, { cell, count: 1, sum: value });
  }
  if (buckets.length === 0 || isBefore(buckets.at(-1)!, position)) buckets.push(newBucket(position));
  const bucket = buckets[bucketIndex(buckets, position)]!;
  bucket.runs += 1;
  bucket.votes += 1;
  addToCell(bucket, cell, 1, value, value * value);
  compact(buckets, alarmSince);
}

/** A run's cell, and its share of its vote. Its session may be long forgotten, so that is the average share. */
export function voteOf(votes: Votes, run: WatchedRun): { cell: number; weight: number } {
  const cell = cellOf(votes.tasks, run.task, positionOf(run));
  if (!run.sessionId || votes.shared.turns === 0) return { cell, weight: 1 };
  const hash = crc32(run.sessionId);
  const session = votes.sessions.find((each) => each.hash === hash);
  if (session && isEndless(votes, session)) return { cell, weight: 1 };
  return { cell: session?.cell ?? cell, weight: votes.shared.votes / votes.shared.turns };
}

/** Forgets the buckets from index `from` up to `to`. */
export function dropBuckets({ buckets, sessions }: Votes, from: number, to: number): void {
  for (const session of sessions) {
    const index = bucketIndex(buckets, session);
    if (index >= from && index < to) session.count = 0;
  }
  buckets.splice(from, to - from);
}
