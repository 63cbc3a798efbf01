import { setTimeout as sleep } from "node:timers/promises";
import { randomLcg } from "d3-random";
import { expect, keepCalling, test, times } from "../support/fixtures";
import { expectConsistent, select, storedIds } from "./stored";

const KILLS = Number(process.env.TEST_KILLS ?? 8);

/** A request to a killed server has no answer. Any answer but 200 is still a fault. */
const unlessKilled = (work) => () =>
  work().catch((error) => {
    if (!(error instanceof TypeError)) throw error;
  });

test("kill -9 under load loses nothing that was acknowledged", async ({ launch, agent, storeEnv }) => {
  test.setTimeout(KILLS * 30_000);
  const random = randomLcg(0.8);
  const [acknowledged, unanswered, decided] = [[], new Set(), []];
  let serial = 0;

  async function send(api, batch) {
    unanswered.add(batch);
    expect((await api.post("/traces", batch)).rejected).toEqual([]);
    unanswered.delete(batch);
    acknowledged.push(...batch.map(({ id }) => id));
  }
  const newBatch = () =>
    times(20, (index) => agent.trace({ id: `run-${serial++}`, success: index > 2, durationMs: 50 + index }));

  async function decidePatch(api) {
    const agentId = `patched-${serial++}`;
    await api.put(`/agents/${agentId}/config`, { config: { prompt: "Be brief." } });
    const patch = {
      agentId,
      title: "Say more",
      rationale: "Replies are curt.",
      set: { prompt: "Say more." },
    };
    const { id } = await api.post("/patches", patch);
    const isKept = decided.length % 2 === 0;
    if (isKept) await api.post(`/patches/${id}/approve`, { share: 0.5 });
    await api.post(`/patches/${id}/${isKept ? "keep" : "reject"}`, { reason: "Decided" });
    decided.push({ id, status: isKept ? "kept" : "rejected" });
  }

  for (let kills = 0; kills < KILLS; kills++) {
    const { api, stop } = await launch();
    // A route loads on its first use, and a kill during that would interrupt no write.
    await Promise.all([send(api, newBatch()), decidePatch(api)]);
    const loads = [
      keepCalling(unlessKilled(() => send(api, newBatch()))),
      keepCalling(
        unlessKilled(() => decidePatch(api)),
        1,
      ),
    ];
    await sleep(20 + random() * 250);
    await Promise.all([stop("SIGKILL"), ...loads.map((end) => end())]);
  }

  const { api } = await launch();
  const survivors = new Set(await storedIds(storeEnv));
  expect(acknowledged.filter((id) => !survivors.has(id))).toEqual([]);
  expect(await select(storeEnv, "select id, status from patches")).toEqual(expect.arrayContaining(decided));

  expect(unanswered.size).toBeGreaterThan(0);
  for (const batch of [...unanswered]) {
    expect([0, batch.length]).toContain(batch.filter(({ id }) => survivors.has(id)).length);
    await send(api, batch);
  }
  expect(await storedIds(storeEnv)).toEqual(acknowledged.sort());
  expect((await api.get(`${agent.path}/metrics`)).runs).toBe(acknowledged.length);
  await expectConsistent(storeEnv);
});
