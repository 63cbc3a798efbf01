import { randomBytes } from "node:crypto";
import { otlpRequest, span } from "../../test/otlp";
import { expect, keepCalling } from "../support/fixtures";
import { select } from "./stored";

const AGENTS = 12;
const TOOL = "look_up";

/**
 * Sends all that a fleet does at once, through `send`, with each race that servers could lose. Every run calls one
 * tool, so that tool's counter says how often runs were diagnosed.
 */
export function startMixedLoad(send) {
  const sendTraces = (runs) => send(({ api }) => api.post("/traces", runs));
  const [ids, judged] = [[], []];
  const newId = () => ids[ids.push(randomBytes(16).toString("hex")) - 1];
  const someAgent = (offset = 0) => `fleet-${(ids.length + offset) % AGENTS}`;
  const run = (id, agentId = someAgent(), fields = {}) => ({
    ...{ id, agentId, success: true, durationMs: 100, ...fields },
    steps: [{ kind: "tool", name: TOOL, durationMs: 10 }],
  });

  const sendBatch = () =>
    sendTraces([run(newId()), run(newId(), someAgent(), { success: ids.length % 3 > 0 })]);
  function sendSameIds() {
    const pair = [newId(), newId()];
    return Promise.all(
      [pair, pair.toReversed()].map((own, offset) => sendTraces(own.map((id) => run(id, someAgent(offset))))),
    );
  }
  /** Every other one comes after its trace, and the rest beside it. */
  async function sendOutcome() {
    const id = newId();
    const sending = sendTraces([run(id)]);
    if (judged.push(id) % 2 === 0) await sending;
    await Promise.all([send(({ api }) => api.put(`/traces/${id}/outcome`, { success: false })), sending]);
  }
  function sendSpansApart() {
    const [traceId, at] = [newId(), Date.now() - 1000];
    const spans = [
      span(1, 0, { "gen_ai.operation.name": "invoke_agent" }, { traceId, at }),
      span(2, 1, { "gen_ai.operation.name": "execute_tool", "gen_ai.tool.name": TOOL }, { traceId, at }),
    ];
    const resource = { "service.name": someAgent() };
    return Promise.all(
      spans.map((one) => send(({ api }) => api.post("/v1/traces", otlpRequest([one], resource)))),
    );
  }

  const stops = [
    keepCalling(sendBatch, 6),
    ...[sendSameIds, sendOutcome, sendSpansApart].map((work) => keepCalling(work, 1)),
  ];
  return { ids, judged, stop: () => Promise.all(stops.map((stop) => stop())) };
}

/** Each run was diagnosed once, and each outcome has found its run. */
export async function expectAbsorbed(storeEnv, { ids, judged }) {
  const calls = `select (select count(*) from revised_traces) as waiting, sum(count) as diagnosed
    from counters where key = 'calls:${TOOL}'`;
  await expect.poll(() => select(storeEnv, calls)).toEqual([{ waiting: "0", diagnosed: String(ids.length) }]);
  const failed = await select(storeEnv, "select id from traces where outcome is not null and not success");
  expect(failed.map(({ id }) => id).sort()).toEqual(judged.toSorted());
}
