import assert from "node:assert/strict";
import { fork } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import path from "node:path";
import pg from "pg";
import type { IngestResult } from "@/lib/intake/read-batch";
import { SECOND } from "@/lib/platform/core/time";
import { startPostgres } from "@/scripts/postgres-server.js";
import { median } from "../median";
import { toBody } from "./live-traffic";
import { startRatchet, type RatchetServer } from "./ratchet-server";
import { figure, type Result, type Row } from "./result";
import { liveRun } from "./simulated-runs";
import { timeMs } from "./timing";

const AGENTS = 32;
const BATCH_RUNS = 2;
const DELAY_MS = 2;
/** One more comes first, and is not counted. */
const ROUNDS = 5;
const ROUND_MS = 3 * SECOND;

async function roundTripMs(url: string): Promise<number> {
  const client = new pg.Client(url);
  await client.connect();
  const times: number[] = [];
  while (times.length < 50) times.push(await timeMs(() => client.query("select 1")));
  await client.end();
  return median(times);
}

/** Each agent sends its next batch once the last is acknowledged, always to the same server. Gives runs a second. */
async function rate(servers: RatchetServer[], agents: number): Promise<number> {
  const end = performance.now() + ROUND_MS;
  let runs = 0;
  async function keepSending(_: unknown, index: number): Promise<void> {
    const { api } = servers[index % servers.length]!;
    while (performance.now() < end) {
      const body = toBody(Array.from({ length: BATCH_RUNS }, () => liveRun(false, `agent-${index}`)));
      assert.equal((await api<IngestResult>("POST", "/traces", body)).accepted, BATCH_RUNS);
      runs += BATCH_RUNS;
    }
  }
  const ms = await timeMs(() => Promise.all(Array.from({ length: agents }, keepSending)));
  return (runs * SECOND) / ms;
}

async function registerAgents({ api }: RatchetServer): Promise<void> {
  for (let index = 0; index < AGENTS; index++)
    await api("PUT", `/agents/agent-${index}/config`, { config: { prompt: "Be brief." } });
}

type Way = () => Promise<number>;

/** The median rates of two ways to send, in alternating rounds. */
async function compare(first: Way, second: Way): Promise<[number, number]> {
  const rounds: [number, number][] = [];
  while (rounds.length <= ROUNDS) rounds.push([await first(), await second()]);
  const medianOf = (way: 0 | 1) => median(rounds.slice(1).map((rates) => rates[way]));
  return [medianOf(0), medianOf(1)];
}

async function startDistantPostgres(): Promise<AsyncDisposable & { url: string }> {
  const database = await startPostgres({ fsync: true });
  const relay = fork(path.join(import.meta.dirname, "distant-relay.ts"), [database.url, String(DELAY_MS)]);
  const [url] = await once(relay, "message");
  return {
    url,
    [Symbol.asyncDispose]() {
      relay.kill();
      return database.remove();
    },
  };
}

async function againstSqlite(folder: string, server: RatchetServer, distance: string): Promise<Result> {
  await using sqlite = await startRatchet(path.join(folder, "sqlite"));
  await registerAgents(sqlite);
  const [ours, theirs] = await compare(
    () => sqlite.whilePaused(() => rate([server], AGENTS)),
    () => server.whilePaused(() => rate([sqlite], AGENTS)),
  );
  return {
    measure: `${AGENTS} agents sending batches of ${BATCH_RUNS}, PostgreSQL ${distance} away`,
    ours: figure(ours, "runs/s"),
    theirs: `${figure(theirs, "runs/s")}, SQLite`,
    ratio: ours / theirs,
    target: { atLeast: 0.5 },
  };
}

/** One sender to a server leaves the cores idle, so this shows whether writes overlap. Under one lock it is 1. */
async function againstOneServer(servers: RatchetServer[]): Promise<Result> {
  const [ours, theirs] = await compare(
    () => rate(servers, servers.length),
    () => rate(servers, 1),
  );
  return {
    measure: `${servers.length} servers on that PostgreSQL, each with one such agent`,
    ours: figure(ours, "runs/s"),
    theirs: `${figure(theirs, "runs/s")}, one of them`,
    ratio: ours / theirs,
    target: { atLeast: 2 },
  };
}

export const postgres: Row = async (folder) => {
  await using database = await startDistantPostgres();
  const distance = figure(await roundTripMs(database.url), "ms");
  const env = { RATCHET_DATABASE_URL: database.url, RATCHET_ADMIN_KEY: randomUUID() };
  const start = (name: string) => startRatchet(path.join(folder, name), env);
  await using first = await start("first");
  await registerAgents(first);
  const small = await againstSqlite(folder, first, distance);
  await using second = await start("second");
  await using third = await start("third");
  return [small, await againstOneServer([first, second, third])];
};
