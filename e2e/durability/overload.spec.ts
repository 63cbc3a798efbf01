import { expect, test } from "../support/fixtures";
import { openRequest } from "./open-request";

const MB = 1024 * 1024;

for (const [name, count, padding] of [
  ["writes", 501, 0],
  ["bytes", 2, 21 * MB],
]) {
  test(`too many ${name} under way give 429, and the rest are stored`, async ({ server, api, agent }) => {
    await agent.register();
    const requests = [];
    while (requests.length < count)
      requests.push(await openRequest(server.url, [agent.trace()], { padding }));

    expect(await Promise.race(requests.map(({ answer }) => answer))).toMatchObject({
      status: 429,
      retryAfter: "1",
      body: { error: { code: "overloaded" } },
    });
    expect(await api.get("/health")).toEqual({ status: "ok", itemsSetAside: 0, stuckTasks: [] });
    await api.post(`${agent.path}/reports`, { version: 1 });

    const answers = await Promise.all(requests.map(({ finish }) => finish()));
    expect(answers.filter(({ status }) => status === 200)).toHaveLength(count - 1);
    await api.post("/traces", " ".repeat(padding) + JSON.stringify(agent.trace()));
    expect((await api.get(`${agent.path}/metrics`)).runs).toBe(count);
  });
}
