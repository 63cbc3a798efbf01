import { expect, test } from "../support/fixtures";
import { openRequest } from "./open-request";
import { storedIds } from "./stored";

test("SIGTERM refuses new requests, and answers one under way", async ({ launch, agent, storeEnv }) => {
  const server = await launch();
  const request = await openRequest(server.url, [agent.trace({ id: "under-way" })]);
  const stopped = server.stop("SIGTERM");
  await expect.poll(() => server.api.get("/health").catch((error) => error.cause?.code)).toBe("ECONNREFUSED");

  expect(await request.finish()).toMatchObject({ status: 200, body: { accepted: 1 } });
  expect(await stopped).toBe(0);
  expect(await storedIds(storeEnv)).toEqual(["under-way"]);
});
