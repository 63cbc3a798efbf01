import { writeFileSync } from "node:fs";
import { startModel } from "../../test/model";
import { runCli } from "../support/cli";
import { expect, test, times } from "../support/fixtures";
import { ADMIN_KEY } from "../support/server";

const CITIES = ["Oslo", "Lima", "Pune", "Bonn", "Kobe", "Cork", "Graz"];
const REPLIES = [
  (order, city) => `Thanks for asking! Order ${order} is now in ${city}, and should reach you soon.`,
  (order, city) => `I have checked order ${order} for you. It was last scanned in ${city}.`,
  (order, city) => `Good news: your parcel ${order} has arrived in ${city}. Have a lovely day.`,
];
const PROMPTS = ["Answer from the tracking tool.", "Answer warmly, from memory."];

/** Version 2 differs from version 1 only in naming the wrong city. */
function exchange(index, configVersion) {
  const [order, city] = [1000 + index, CITIES[index % CITIES.length]];
  const messages = [
    { role: "system", content: PROMPTS[configVersion - 1] },
    { role: "user", content: `Where is my order ${order}?` },
  ];
  const output = REPLIES[index % REPLIES.length](order, CITIES[(index + configVersion - 1) % CITIES.length]);
  const steps = [
    { kind: "tool", name: "track", input: { order }, output: { city } },
    { kind: "llm", name: "answer", model: `model-of-v${configVersion}`, input: messages, output },
  ];
  return { configVersion, context: { release: `release-${configVersion}` }, input: messages, output, steps };
}

function compareCities({ messages }) {
  const { toolCalls, output } = JSON.parse(/<untrusted-\w+>(.*)<\/untrusted/s.exec(messages[0].text)[1]);
  const city = CITIES.find((name) => toolCalls.join().includes(name));
  return { reasoning: `The tool says ${city}.`, pass: output.includes(city) };
}

test("a judge set up in the browser has a polite but wrong patch rolled back", async ({
  page,
  launch,
  agent,
}) => {
  const [{ api, link }, model] = [await launch(), await startModel(compareCities)];
  await api.put("/integrations/model", {
    provider: "openai-compatible",
    model: "stand-in",
    baseUrl: model.baseUrl,
  });
  await api.put(`${agent.path}/config`, { config: { prompt: PROMPTS[0] } });
  await api.post(
    "/traces",
    times(12, (index) => agent.trace(exchange(index, 1))),
  );

  await page.goto(`${link}&next=${agent.path}`);
  await page.getByRole("link", { name: "Judges" }).click();
  await page.getByRole("button", { name: "Grounded in tool results" }).click();
  await page.getByRole("button", { name: "Try on 10 recent runs" }).click();
  await expect(page.getByText("It passes 10 of 10 runs.")).toBeVisible();
  await expect(page.getByRole("list", { name: "Tried runs" })).toContainText("The tool says Oslo.");
  await page.getByLabel("Sample (% of runs)").fill("100");
  await page.getByRole("button", { name: "Turn on" }).click();
  await expect(page.getByRole("heading", { name: /grounded/ })).toContainText("Counts");
  await expect(page.getByText("Too few labels to say.")).toBeVisible();

  const { id } = await api.post("/patches", {
    agentId: agent.id,
    title: "Be warmer",
    rationale: "Replies are dry.",
    set: { prompt: PROMPTS[1] },
  });
  await api.post(`/patches/${id}/approve`);
  await page.getByRole("button", { name: "Turn off" }).click();
  await page.getByRole("dialog").getByRole("button", { name: "Turn off" }).click();
  await expect(page.getByRole("dialog").getByRole("alert")).toContainText('waits for the score "grounded"');

  await api.post(
    "/traces",
    times(160, (index) => agent.trace(exchange(100 + index, 1 + (index % 2)))),
  );
  await expect
    .poll(async () => (await api.get(`${agent.path}/judges`)).items[0].last30Days.judged)
    .toBeGreaterThanOrEqual(20);
  const requests = JSON.stringify(model.calls);
  for (const telling of [...PROMPTS, "ersion", "model-of-v", "release-", id])
    expect(requests).not.toContain(telling);

  await page.goto(new URL(`/patches/${id}`, link).href);
  await expect(page.getByText('worse on the score "grounded"').first()).toBeVisible({ timeout: 30_000 });
  expect((await api.get(`/patches/${id}`)).status).toBe("rolled_back");
  model.close();
});

test("a rule needs no model, names its faults, and grades an eval too", async ({
  page,
  api,
  agent,
  server,
  folder,
}) => {
  await api.post("/traces", agent.trace({ input: "Hello", output: "Sorry, no." }));
  await page.goto(`${agent.path}/judges`);
  const form = page.getByRole("form", { name: "New judge" });
  await form.getByLabel("Name").fill("no apology");
  await form.getByLabel("Judged by").selectOption("regex");
  await form.getByLabel("Pattern").fill("(sorry");
  await form.getByRole("button", { name: "Turn on" }).click();
  await expect(form.getByRole("alert")).toContainText("missing closing )");
  await form.getByLabel("Pattern").fill("/sorry/i");
  await form.getByLabel("Pass only the replies that do not").check();
  await form.getByRole("button", { name: "Try on 10 recent runs" }).click();
  await expect(form.getByText("It passes 0 of 1 run.")).toBeVisible();
  await form.getByRole("button", { name: "Turn on" }).click();
  await expect(page.getByText("The reply must not match /sorry/i")).toBeVisible();

  writeFileSync(`${folder}/agent.mjs`, "export default (input) => input;");
  writeFileSync(
    `${folder}/cases.jsonl`,
    ["Gladly.", "Sorry."].map((input) => JSON.stringify({ id: input, input })).join("\n"),
  );
  const capture = (name) =>
    runCli(
      [
        "eval",
        "capture",
        "cases.jsonl",
        "--module",
        "agent.mjs",
        "--no-report",
        "-g",
        `saved:${agent.id}/${name}`,
      ],
      { url: server.url, key: ADMIN_KEY, cwd: folder },
    );
  const { stdout } = await capture("no apology");
  expect(
    stdout
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line).score.pass),
  ).toEqual([true, false]);
  expect(await capture("tone")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('It has "no apology"'),
  });
});
