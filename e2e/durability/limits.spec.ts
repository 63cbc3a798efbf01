import { expect, test, times } from "../support/fixtures";
import { client } from "../support/server";

test("sign-in is refused after 30 wrong keys, and the API still works", async ({ launch }) => {
  const { url, api } = await launch();
  const answers = await Promise.all(times(35, () => client(url).call("POST", "/login", { key: "wrong" })));
  expect(answers.map(({ status }) => status).sort()).toEqual([...times(30, 401), ...times(5, 429)]);

  const { headers, body } = answers.find(({ status }) => status === 429);
  expect(headers.has("retry-after")).toBe(true);
  expect(body.error.message).toContain("30 wrong keys within a minute");
  expect((await api.call("GET", "/agents")).status).toBe(200);
});

test("an agent past 2,000 is refused, and the others go on", async ({ launch, agent }) => {
  const { api } = await launch();
  const runOf = (index) => agent.trace({ agentId: `agent-${index}` });
  const refusal = { message: expect.stringContaining("2000 agents") };
  expect(await api.post("/traces", times(2001, runOf))).toMatchObject({
    accepted: 2000,
    rejected: [{ index: 2000, ...refusal }],
  });
  expect(await api.post("/traces", [runOf(2001), runOf(0)])).toMatchObject({
    accepted: 1,
    rejected: [{ index: 0, ...refusal }],
  });
  expect(await api.call("PUT", "/agents/another/config", { config: {} })).toMatchObject({
    status: 409,
    body: { error: refusal },
  });
});
