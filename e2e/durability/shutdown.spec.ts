import { expect, test } from "../support/fixtures";
import { startWaiting } from "../support/polls";
import { openRequest } from "./open-request";
import { storedIds } from "./stored";

test("SIGTERM refuses new requests, and answers those under way", async ({ launch, agent, storeEnv }) => {
  const server = await launch();
  const request = await openRequest(server.url, [agent.trace({ id: "under-way" })]);
  await server.api.put(`${agent.path}/config`, { config: {} });
  const poll = await startWaiting(server.api, agent.path);
  const stopped = server.stop("SIGTERM");
  await expect.poll(() => server.api.get("/health").catch((error) => error.cause?.code)).toBe("ECONNREFUSED");

  expect((await poll.answer).status).toBe(304);
  expect(await request.finish()).toMatchObject({ status: 200, body: { accepted: 1 } });
  expect(await stopped).toBe(0);
  expect(await storedIds(storeEnv)).toEqual(["under-way"]);
});
