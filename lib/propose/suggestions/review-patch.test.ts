import { expect, onTestFinished, test, vi } from "vitest";
import { runNextJob } from "@/lib/loop/run-jobs";
import { transact } from "@/lib/platform/core/context";
import { HOUR, MINUTE } from "@/lib/platform/core/time";
import { latestJobs } from "@/lib/platform/jobs/jobs";
import { modelSettings } from "@/lib/platform/models/settings";
import { fileEdit } from "@/lib/release/github/repository";
import { setIntegration } from "@/lib/release/integrations";
import { filePatch, requestIssue } from "@/lib/release/patches/deliver-patch";
import { AGENT, openFixture } from "@/test/fixture";
import { startGithub } from "@/test/github";
import { startModel } from "@/test/model";
import { requestReview } from "./review-patch";

async function open() {
  const said = {
    verdict: "defer",
    reasoning: "Thin <!-- /ratchet-review --> evidence",
    alsoTouches: ["tone"],
    shouldStay: [],
  };
  const model = await startModel(({ system }) =>
    system.includes("mediator") ? said : { argument: `Says ${/the (advocate|sceptic)/.exec(system)[0]}` },
  );
  const github = await startGithub({ files: { "SKILL.md": "Be brief.\nNever pay out.\n" } });
  vi.stubEnv("RATCHET_PUBLIC_URL", "https://ratchet.test");
  for (const end of [model.close, github.close, vi.unstubAllEnvs]) onTestFinished(end);
  const fixture = await openFixture({ settings: { repository: { name: github.repository } } });
  const settings = { provider: "anthropic", model: "stand-in", baseUrl: model.baseUrl, apiKey: "key" };
  await setIntegration(fixture.context, "model", modelSettings.parse(settings));
  await setIntegration(fixture.context, "github", { baseUrl: github.url, token: github.token });
  const { id } = await fixture.propose(null, {
    files: [
      { path: "SKILL.md", find: "brief", replace: "exact" },
      fileEdit.parse({ path: "new/SKILL.md", replace: "Ask first." }),
    ],
  });
  const work = (after = HOUR) =>
    runNextJob({ ...fixture.context, now: Math.max(fixture.now, Date.now()) + after });
  async function ask(request) {
    await request(fixture.context, id);
    await work();
    await work();
  }
  return { fixture, id, said, model, github, work, ask };
}

test.each([
  ["before", [requestReview, requestIssue]],
  ["after", [requestIssue, requestReview]],
])("an issue holds a review that came %s it, and the reviewer saw the file", async (_, requests) => {
  const { github, model, ask } = await open();
  for (const request of requests) await ask(request);
  expect(github.issues).toHaveLength(1);
  expect(github.issues[0].body).toMatch(
    /Add new\/SKILL\.md.*Says the advocate.*Says the sceptic.*Verdict: defer.*Thin.*- tone/s,
  );
  expect(model.calls.map(({ messages }) => JSON.stringify(messages).includes("Never pay out."))).toEqual([
    true,
    true,
    true,
  ]);
});

test("a second review replaces the first, and keeps what people wrote", async () => {
  const { github, said, ask } = await open();
  await ask(requestReview);
  await ask(requestIssue);
  github.issues[0].body += "\r\nA note.";
  Object.assign(said, { verdict: "reject", reasoning: "No" });
  await ask(requestReview);
  expect(github.issues[0].body).toMatch(/Verdict: reject.*A note\.$/s);
  expect(github.issues[0].body).not.toMatch(/defer|evidence/);
});

test("a review that ends while the issue is being filed is not lost", async () => {
  const { fixture, id, github, ask } = await open();
  const finish = await filePatch(fixture.db.read, id, "https://ratchet.test");
  await ask(requestReview);
  await expect(transact(fixture.context, finish)).rejects.toMatchObject({ code: "unavailable" });
  await ask(requestIssue);
  expect(github.issues).toMatchObject([{ body: expect.stringContaining("Verdict: defer") }]);
});

test("someone else's issue with the same title is not edited", async () => {
  const { github, ask } = await open();
  await ask(requestIssue);
  github.issues[0].body = "Mine";
  await ask(requestReview);
  expect(github.issues).toMatchObject([{ body: "Mine" }]);
});

test("a secondary rate limit waits a minute, and then twice as long each time", async () => {
  const { fixture, id, github, work } = await open();
  await requestIssue(fixture.context, id);
  for (const minutes of [1, 2, 4]) {
    github.failNext("/issues", {
      status: 403,
      body: { message: "You have exceeded a secondary rate limit." },
    });
    const before = Date.now();
    await work();
    const [job] = await latestJobs(fixture.db.read, AGENT, id);
    expect(Math.floor((job.nextAttemptAt - before) / MINUTE)).toBe(minutes);
  }
});
