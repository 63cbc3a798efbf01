import assert from "node:assert/strict";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { storeAt } from "@/cli/open-database";
import { connect } from "@/db/sqlite/connection";
import { MINUTE, SECOND } from "@/lib/platform/core/time";
import { startPhoenix } from "./phoenix-server";
import { startRatchet } from "./ratchet-server";
import { figure, type Row } from "./result";
import { sendAll } from "./send-all";
import { RUNS_PER_REQUEST, simulatedRequests, SPANS_PER_RUN } from "./simulated-spans";
import { timeMs } from "./timing";

const WARM_UP_REQUESTS = 6;
const TIMED_REQUESTS = 24;

interface Collector {
  url: string;
  headers?: Record<string, string>;
  file: string;
  /** Counts the spans that a query can see. */
  countSql: string;
}

async function spansPerSecond(requests: Buffer<ArrayBuffer>[], collector: Collector): Promise<number> {
  const sqlite = connect(collector.file, { readonly: true });
  const count = sqlite.prepare<[], number>(collector.countSql).pluck();
  const headers = { ...collector.headers, "content-type": "application/x-protobuf" };
  const spansIn = (bodies: unknown[]) => bodies.length * RUNS_PER_REQUEST * SPANS_PER_RUN;

  async function deliver(bodies: Buffer<ArrayBuffer>[]): Promise<void> {
    const [expected, deadline] = [count.get()! + spansIn(bodies), Date.now() + 5 * MINUTE];
    await sendAll(bodies, async (body) => {
      const response = await fetch(`${collector.url}/v1/traces`, { method: "POST", headers, body });
      assert(response.ok, await response.text());
    });
    while (count.get()! < expected) {
      assert(Date.now() < deadline, `${collector.file} lacks spans that were sent`);
      await sleep(50);
    }
  }

  await deliver(requests.slice(0, WARM_UP_REQUESTS));
  const timed = requests.slice(WARM_UP_REQUESTS);
  const ms = await timeMs(() => deliver(timed));
  sqlite.close();
  return (spansIn(timed) * SECOND) / ms;
}

export const otlp: Row = async (folder) => {
  const requests = await simulatedRequests(WARM_UP_REQUESTS + TIMED_REQUESTS);
  await using phoenix = await startPhoenix(folder);
  const theirs = await spansPerSecond(requests, {
    url: phoenix.url,
    file: path.join(folder, "phoenix.db"),
    countSql: "select count(*) from spans",
  });
  const ours = await phoenix.whilePaused(async () => {
    await using ratchet = await startRatchet(folder);
    return await spansPerSecond(requests, {
      url: ratchet.url,
      headers: { authorization: `Bearer ${ratchet.key}` },
      file: storeAt(folder).sqliteFile,
      countSql: "select total(json_array_length(steps)) from traces",
    });
  });
  return [
    {
      measure: "OTLP spans, until they can be queried",
      ours: figure(ours, "spans/s"),
      theirs: `${figure(theirs, "spans/s")}, Phoenix`,
      ratio: ours / theirs,
      target: { atLeast: 20 },
    },
  ];
};
