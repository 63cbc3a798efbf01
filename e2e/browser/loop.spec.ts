import { setTimeout as sleep } from "node:timers/promises";
import { Annotation, END, START, StateGraph } from "@langchain/langgraph";
import { step } from "../../sdk/typescript/dist/index.js";
import { expect, keepCalling, test, times } from "../support/fixtures";

const CONFIG = { timeoutMs: 1000, retryLimit: 0, fallbackEnabled: false };

/** Looks an order up, then replies. `provider` stands in for the model, and sees the run's config. */
function supportGraph(provider) {
  return new StateGraph(
    Annotation.Root({ question: Annotation(), order: Annotation(), answer: Annotation() }),
  )
    .addNode("lookup", async () => ({
      order: await step({ kind: "tool", name: "find_order" }, () => sleep(20, "A-1")),
    }))
    .addNode("reply", async ({ order }, { configurable }) => ({
      answer: await step({ kind: "llm", name: "draft", input: order }, () =>
        provider(configurable.agentConfig),
      ),
    }))
    .addEdge(START, "lookup")
    .addEdge("lookup", "reply")
    .addEdge("reply", END)
    .compile();
}

test("a LangGraph agent degrades, gets a patch, and is rolled back when the patch makes it worse", async ({
  page,
  api,
  agent,
  ratchet,
}) => {
  const seen = [];
  let degraded = false;
  const graph = supportGraph((config) => {
    seen.push(config);
    if (config.fallbackEnabled) throw new Error("The fallback model does not exist");
    if (degraded && seen.length % 4 === 0) throw new Error("The request timed out");
    return "It has shipped.";
  });
  const ask = ratchet
    .agent(agent.id, { config: CONFIG })
    .wrapSafe(
      ({ config }, question) => graph.invoke({ question }, { configurable: { agentConfig: config } }),
      { task: (question) => question },
    );

  for (let run = 0; run < 10; run++) await ask("Where is my order?");
  await page.goto(agent.path);
  await expect(page.getByText("All six signals hold")).toBeVisible();

  degraded = true;
  const stopTraffic = keepCalling(() => ask("Where is my order?"), 2);
  await expect(page.getByText(/Stability is weak: .* timeout/).first()).toBeVisible();
  await page.getByRole("link", { name: "Review" }).click();
  await expect(page.getByRole("insertion").filter({ hasText: "1250" })).toBeVisible();
  await expect(page.getByRole("table", { name: "Traces" })).toContainText("The request timed out");
  expect(seen.filter((config) => config.fallbackEnabled)).toEqual([]);

  await page.getByRole("button", { name: "Approve" }).click();
  await expect(page.getByText("Rolled back.", { exact: true })).toBeVisible({ timeout: 30_000 });
  await expect(page.getByText("Rollback confirmed.")).toBeVisible();
  await stopTraffic();
  expect(seen).toContainEqual({ timeoutMs: 1250, retryLimit: 1, fallbackEnabled: true });

  seen.length = 0;
  const outcomes = await Promise.all(times(40, () => ask("And now?")));
  expect(seen).toEqual(times(40, CONFIG));
  await ratchet.flush();
  expect(await api.get(`/traces/${outcomes[0].traceId}`)).toMatchObject({
    configVersion: 1,
    steps: [{ name: "find_order" }, { name: "draft", input: "A-1" }],
  });
  const decisions = (await agent.events()).filter(({ type }) => /^(patch|rollback)/.test(type));
  expect(decisions.map(({ actor, type }) => `${actor}: ${type}`)).toEqual([
    "hexagram: patch.proposed",
    "admin: patch.approved",
    "guard: patch.rolled_back",
    "guard: rollback.decided",
    "test agent: rollback.confirmed",
  ]);
});

test("a patch written by hand is kept, and later rolled back by hand", async ({
  page,
  api,
  agent,
  ratchet,
}) => {
  const wrapped = ratchet.agent(agent.id, { config: { prompt: "Be brief.", delayMs: 60 } });
  const ask = wrapped.wrap(({ config }) => sleep(config.delayMs, config.prompt));
  await wrapped.ready();

  await page.goto(agent.path);
  await page.getByRole("link", { name: "Write a patch" }).click();
  await page.getByRole("textbox", { name: "prompt" }).fill("Be kind.");
  await page.getByLabel("delayMs").fill("20");
  await page.getByLabel("Title").fill("Kinder and quicker");
  await page.getByLabel("Rationale").fill("Replies read as curt.");
  await page.getByRole("button", { name: "Propose patch" }).click();
  await page.getByLabel("Share of runs").fill("60");
  await page.getByRole("button", { name: "Approve" }).click();
  await expect(page.getByText("60% of runs").first()).toBeVisible();

  const stopTraffic = keepCalling(ask, 8);
  await expect(page.getByText("Kept.", { exact: true })).toBeVisible({ timeout: 30_000 });
  await stopTraffic();
  const answers = async () => [...new Set(await Promise.all(times(30, () => ask())))];
  await expect.poll(answers).toEqual(["Be kind."]);

  await page.goto(`${agent.path}/versions`);
  await page.getByRole("button", { name: "Roll back to v1" }).click();
  await page.getByLabel("Reason").fill("Customers liked it short.");
  await page.getByRole("dialog").getByRole("button", { name: "Roll back" }).click();
  await expect(page.getByText("Rollback confirmed.")).toBeVisible();
  expect(await answers()).toEqual(["Be brief."]);
  expect((await api.get(agent.path)).lastRollback.reason).toBe("Customers liked it short.");
});

test("a rollback that no agent has seen shows as decided, never as confirmed", async ({
  page,
  api,
  agent,
}) => {
  await agent.register();
  const { id } = await agent.propose();
  await api.post(`/patches/${id}/approve`);
  await page.goto(`/patches/${id}`);
  await page.getByRole("button", { name: "Roll back now" }).click();
  await page.getByLabel("Reason").fill("Wrong agent.");
  await page.getByRole("dialog").getByRole("button", { name: "Roll back" }).click();
  await expect(page.getByText("Rollback decided, not yet confirmed.")).toBeVisible();
  await expect(page.getByText("Rollback confirmed")).toHaveCount(0);
});

test("a patch is rejected, and a refresh meanwhile keeps the half-typed reason", async ({
  page,
  api,
  agent,
}) => {
  await agent.register();
  const { id } = await agent.propose();
  await page.goto(`/patches/${id}`);
  await page.getByRole("button", { name: "Reject" }).click();
  await page.keyboard.type("Too ");

  const other = await agent.propose({ timeoutMs: 5 });
  await api.post(`/patches/${other.id}/approve`);
  await expect(page.getByText("is on trial for this agent")).toBeAttached();
  await page.keyboard.type("wordy");
  await page.getByRole("button", { name: "Reject patch" }).click();

  await expect(page.getByText("Rejected.", { exact: true })).toBeVisible();
  expect(await api.get(`/patches/${id}`)).toMatchObject({ status: "rejected", closedReason: "Too wordy" });
});
