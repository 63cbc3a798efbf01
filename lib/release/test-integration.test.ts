import { expect, onTestFinished, test } from "vitest";
import { modelSettings } from "@/lib/platform/models/settings";
import { openFixture } from "@/test/fixture";
import { startModel } from "@/test/model";
import { startReceiver } from "@/test/receiver";
import { setIntegration } from "./integrations";
import { testGithub, testModel } from "./test-integration";

const SECRET = "a-secret-value";

test("the model's test asks it, and gives the cause of a failure", async () => {
  let reply = { ok: true };
  const [{ db, context }, { baseUrl, close }] = [await openFixture(), await startModel(() => reply)];
  onTestFinished(close);
  await expect(testModel(db.read)).rejects.toThrow("No model is set up");
  const settings = { provider: "openai-compatible", model: "gpt-5", baseUrl, apiKey: SECRET };
  await setIntegration(context, "model", modelSettings.parse(settings));
  expect(await testModel(db.read)).toEqual({ error: null });
  reply = { http: { status: 401, body: { error: { message: `Wrong key ${SECRET}` } } } };
  expect((await testModel(db.read)).error).toContain("401 (Wrong key …)");
});

test.each([
  [undefined, { body: { login: "someone" } }, null],
  [undefined, { status: 401, body: { message: `Bad credentials ${SECRET}` } }, /401 \(Bad credentials …\)/],
  ["acme/agents", { body: { full_name: "acme/agents", permissions: { push: true } } }, null],
  ["acme/agents", { body: { full_name: "acme/agents", permissions: { push: false } } }, /not write to it/],
  ["acme/agents", { status: 404, body: { message: "Not Found" } }, /Could not read acme\/agents.*404/],
])("GitHub's test, with the repository %s and the answer %j", async (name, reply, cause) => {
  const { db, context } = await openFixture({ config: {}, settings: { repository: { name } } });
  const github = await startReceiver(() => reply);
  onTestFinished(github.close);
  await setIntegration(context, "github", { baseUrl: github.url, token: SECRET });
  expect(await testGithub(db.read)).toEqual({ error: cause && expect.stringMatching(cause) });
  expect(github.requests).toMatchObject([{ method: "GET", path: name ? `/repos/${name}` : "/user" }]);
});
