import { startReceiver } from "../../test/receiver";
import { expect, keepCalling, test, times } from "../support/fixtures";
import { expectAbsorbed, startMixedLoad } from "./mixed-load";
import { expectConsistent, select, storedIds } from "./stored";

test(
  "under mixed load all counts once, and a rollout gets one verdict, though one of three servers is killed",
  { tag: "@postgres" },
  async ({ launch, agent, storeEnv }) => {
    const servers = await Promise.all([launch(), launch(), launch()]);
    const [{ api }, doomed] = servers;
    const receiver = await startReceiver();
    await api.post("/destinations", {
      kind: "webhook",
      name: "Pager",
      url: receiver.url,
      topics: ["verdict"],
    });
    await api.put(`${agent.path}/config`, { config: { prompt: "Be brief." } });
    const patch = { agentId: agent.id, title: "Say more", rationale: "Curt.", set: { prompt: "Say more." } };
    const { id } = await doomed.api.post("/patches", patch);
    await doomed.api.post(`/patches/${id}/approve`, { share: 0.5 });

    const sent = [];
    let [turn, resent] = [0, 0];
    /** As a load balancer would: each server in turn, and another when one gives no answer. */
    const send = (request) =>
      request(servers[turn++ % 3]).catch((error) => {
        if (!(error instanceof TypeError)) throw error;
        resent++;
        return request(servers[0]);
      });
    async function sendPair(candidateSucceeds) {
      const pair = [1, 2].map((configVersion) =>
        agent.trace({
          id: `run-${sent.length + configVersion}`,
          configVersion,
          success: configVersion === 1 || candidateSucceeds,
        }),
      );
      sent.push(...pair.map((trace) => trace.id));
      await send((server) => server.api.post("/traces", pair));
    }

    const load = startMixedLoad(send);
    await expect.poll(() => load.ids.length, { intervals: [50] }).toBeGreaterThan(150);
    const wave = times(12, () => sendPair(true));
    await wave[1];
    await doomed.stop("SIGKILL");
    await Promise.all([...wave, sendPair(true), sendPair(true)]);
    expect(resent).toBeGreaterThan(0);
    const rollout =
      "select status, candidate_runs, control_runs from patches join rollouts on patch_id = patches.id";
    expect(await select(storeEnv, rollout)).toEqual([
      { status: "verifying", candidate_runs: "14", control_runs: "14" },
    ]);

    // With a replacement, three servers compete for the verdict and for its notification.
    servers[1] = await launch();
    const stopTraffic = keepCalling(() => sendPair(false));
    await expect.poll(async () => (await api.get(`/patches/${id}`)).status).toBe("rolled_back");
    await Promise.all([stopTraffic(), load.stop()]);
    await expectAbsorbed(storeEnv, load);
    await expect
      .poll(() => select(storeEnv, "select status, attempts from deliveries"))
      .toEqual([{ status: "delivered", attempts: "1" }]);
    for (const server of servers) {
      expect((await server.api.get(`${agent.path}/metrics`)).runs).toBe(sent.length);
      await server.stop();
    }
    receiver.close();

    expect(receiver.requests.map(({ json }) => json.type)).toEqual(["patch.rolled_back"]);
    expect(await select(storeEnv, "select patch_id from rollbacks")).toEqual([{ patch_id: id }]);
    expect(await storedIds(storeEnv)).toEqual([...sent, ...load.ids].sort());
    await expectConsistent(storeEnv);
  },
);
