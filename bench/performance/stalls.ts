import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { MINUTE } from "@/lib/platform/core/time";
import { openDashboard } from "./dashboard";
import { HEAVY_REQUESTS, type HeavyRequest } from "./heavy-requests";
import { liveTraffic, toBody } from "./live-traffic";
import { startRatchet, type RatchetServer } from "./ratchet-server";
import { figure, type Result, type Row } from "./result";
import { AGENTS, liveRun } from "./simulated-runs";
import { timeMs } from "./timing";

const LIMIT_MS = 250;
const PROBE_EVERY_MS = 10;

/** The answer is dropped as it comes, since work in this process would count as the server's. */
async function makeRequest(
  { url, key }: RatchetServer,
  cookie: string,
  { name, method, path, body, type = "application/json" }: HeavyRequest,
): Promise<void> {
  const headers = { authorization: `Bearer ${key}`, "content-type": type, cookie };
  const response = await fetch(url + path, { method, body, headers, redirect: "manual" });
  if (!response.ok) assert.fail(`${name}: ${response.status} ${await response.text()}`);
  // A page that fails once it has begun to stream keeps its status, and names the error by a digest.
  const write = (part: Uint8Array) =>
    assert(!Buffer.from(part.buffer, part.byteOffset, part.length).includes('data-dgst="'), `${name} failed`);
  await response.body!.pipeTo(new WritableStream({ write }));
}

/** Waits for the runs stored so far, since their diagnosis is work that the request caused. */
async function diagnosed({ url, key }: RatchetServer): Promise<void> {
  async function progress(): Promise<{ stored: number; done: number }> {
    const text = await (
      await fetch(`${url}/metrics`, { headers: { authorization: `Bearer ${key}` } })
    ).text();
    const gauge = (name: string) => Number(new RegExp(`^ratchet_${name} (\\d+)`, "m").exec(text)![1]);
    return { stored: gauge("traces_stored"), done: gauge("traces_stored") - gauge("diagnosis_backlog") };
  }
  const [{ stored }, deadline] = [await progress(), performance.now() + 3 * MINUTE];
  while ((await progress()).done < stored) {
    assert(performance.now() < deadline, "Diagnosis did not catch up.");
    await sleep(200);
  }
}

async function longestWait(probe: () => Promise<unknown>, during: Promise<void>): Promise<number> {
  let [longest, isOver] = [0, false];
  const stop = () => (isOver = true);
  during.then(stop, stop);
  for (; !isOver; await sleep(PROBE_EVERY_MS)) longest = Math.max(longest, await timeMs(probe));
  return longest;
}

/** A read waits only for the event loop. A write waits for the transactions before it too. */
export const stalls: Row = async (folder) => {
  await using server = await startRatchet(folder);
  const traffic = await liveTraffic(server);
  const read = () => server.api("GET", `/agents/${AGENTS[0]}/config`);
  const write = () => traffic.send(toBody([liveRun(true)]));
  // The first use of a route loads its code.
  await Promise.all([read(), write()]);
  const { pages, load, cookie } = await openDashboard(server, traffic.patchId);
  for (const page of pages) await load(page);

  const waits: { name: string; read: number; write: number }[] = [];
  for (const requests of HEAVY_REQUESTS) {
    for await (const request of requests(server)) {
      const work = makeRequest(server, cookie, request).then(() => diagnosed(server));
      const [readMs, writeMs] = await Promise.all([longestWait(read, work), longestWait(write, work), work]);
      console.error(`  ${request.name}: reads ${figure(readMs, "ms")}, writes ${figure(writeMs, "ms")}`);
      waits.push({ name: request.name, read: readMs, write: writeMs });
    }
  }
  return (["read", "write"] as const).map((kind): Result => {
    const worst = waits.reduce((a, b) => (b[kind] > a[kind] ? b : a));
    return {
      measure: `Longest wait of a ${kind}, during ${waits.length} heavy requests`,
      ours: `${figure(worst[kind], "ms")}, ${worst.name}`,
      theirs: figure(LIMIT_MS, "ms"),
      ratio: worst[kind] / LIMIT_MS,
      target: { atMost: 1 },
    };
  });
};
