import assert from "node:assert/strict";
import { once, setMaxListeners } from "node:events";
import { Agent, request, type IncomingMessage } from "node:http";
import path from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { MINUTE, SECOND } from "@/lib/platform/core/time";
import { WaitLength } from "@/sdk/typescript/src/wait-length";
import { startRatchet, type RatchetServer } from "./ratchet-server";
import { figure, type Row } from "./result";

const PROCESSES = 1000;
const AGENT = "/agents/support";
const PROMPT = "Answer the customer briefly, and look the order up before you promise anything. ".repeat(100);
const PAUSE_MS = SECOND;
/** About one wait. The processes start evenly over this time, as those of a real fleet are out of step. */
const START_MS = 25 * SECOND;
const IDLE_MS = 30 * SECOND;
const BETWEEN_CHANGES_MS = 10 * SECOND;

interface Fleet {
  server: RatchetServer;
  waits: boolean;
  signal: AbortSignal;
  onChange(): void;
}

/** A simulated SDK process, with a connection of its own: it reports each change, and pauses unless it has waited. */
async function follow({ server, waits, signal, onChange }: Fleet, key: string): Promise<never> {
  const [agent, waitLength] = [new Agent({ keepAlive: true }), new WaitLength()];
  async function call(method: string, resource: string, headers: object, body?: object) {
    const sent = request(`${server.url}/api/v1${AGENT}/${resource}`, {
      ...{ method, agent, signal },
      headers: { authorization: `Bearer ${key}`, ...headers },
    });
    const [response] = (await once(sent.end(JSON.stringify(body)), "response")) as [IncomingMessage];
    return { status: response.statusCode, etag: response.headers.etag, body: await text(response) };
  }

  for (let known: string | undefined; ;) {
    const prefer = waits && { prefer: `wait=${waitLength.seconds(0)}` };
    const { status, etag, body } = await call(
      "GET",
      "config",
      known ? { "if-none-match": known, ...prefer } : {},
    );
    if (status === 304 && waits) continue;
    if (status !== 304) {
      assert.equal(status, 200, body);
      const { stable, candidate } = JSON.parse(body);
      known = etag;
      onChange();
      const report = await call(
        "POST",
        "reports",
        {},
        { version: stable.version, candidateVersion: candidate?.version },
      );
      assert.equal(report.status, 200, report.body);
    }
    await sleep(PAUSE_MS, undefined, { signal });
  }
}

async function measure(dataDir: string, waits: boolean): Promise<{ cores: number; changeMs: number }> {
  await using server = await startRatchet(dataDir);
  await server.api("PUT", `${AGENT}/config`, { config: { prompt: PROMPT } });
  const { key } = await server.api<{ key: string }>("POST", "/keys", { name: "fleet", role: "agent" });
  const patch = { agentId: "support", title: "Retry", rationale: "It times out.", set: { retries: 1 } };
  const { id } = await server.api<{ id: string }>("POST", "/patches", patch);

  const stop = new AbortController();
  setMaxListeners(Infinity, stop.signal);
  let changed = 0;
  const fleet = { server, waits, signal: stop.signal, onChange: () => changed++ };
  const following = Promise.all(
    Array.from({ length: PROCESSES }, (_, index) =>
      sleep((index * START_MS) / PROCESSES).then(() => follow(fleet, key)),
    ),
  );

  /** From sending the request that makes a change until the last process has it. */
  async function timeChange(make: () => Promise<unknown>): Promise<number> {
    const start = performance.now();
    changed = 0;
    await make();
    while (changed < PROCESSES) {
      assert(performance.now() < start + 2 * MINUTE, `Only ${changed} processes got the change`);
      await sleep(5, undefined, { signal: stop.signal });
    }
    return performance.now() - start;
  }

  async function observe() {
    await timeChange(() => sleep(START_MS));
    await sleep(2 * PAUSE_MS);
    const [cpuBefore, start] = [server.cpuMs(), performance.now()];
    await sleep(IDLE_MS);
    const cores = (server.cpuMs() - cpuBefore) / (performance.now() - start);
    const rollout = await timeChange(() => server.api("POST", `/patches/${id}/approve`));
    await sleep(BETWEEN_CHANGES_MS);
    const rollback = await timeChange(() => server.api("POST", `${AGENT}/rollback`, { reason: "Worse" }));
    return { cores, changeMs: Math.max(rollout, rollback) };
  }

  try {
    return await Promise.race([observe(), following as Promise<never>]);
  } finally {
    stop.abort();
  }
}

export const polling: Row = async (folder) => {
  const ours = await measure(path.join(folder, "waiting"), true);
  const theirs = await measure(path.join(folder, "each-second"), false);
  return [
    {
      measure: "Server CPU for 1,000 idle SDK processes, as a part of one core",
      ours: figure(ours.cores, "cores"),
      theirs: `${figure(theirs.cores, "cores")}, polling each second`,
      ratio: ours.cores,
      target: { atMost: 0.2 },
    },
    {
      measure: "A change reaches all 1,000, as a part of 2 s",
      ours: figure(ours.changeMs, "ms"),
      theirs: `${figure(theirs.changeMs, "ms")}, polling each second`,
      ratio: ours.changeMs / (2 * SECOND),
      target: { atMost: 1 },
    },
  ];
};
