import { Webhook } from "standardwebhooks";
import { expect, onTestFinished, test } from "vitest";
import { DAY, HOUR, MINUTE } from "@/lib/platform/core/time";
import { advanceDueReleases } from "@/lib/release/rollouts/advance-due-releases";
import { rollBackAgent } from "@/lib/release/rollouts/roll-back-agent";
import { AGENT, failed, ok, openFixture, times } from "@/test/fixture";
import { startReceiver } from "@/test/receiver";
import { addDestination } from "./add-destination";
import { deliverDue } from "./deliver-due";
import { destinationInput } from "./destination";
import { listDestinations } from "./find-destinations";
import { enableDestination } from "./switch-destination";

const HOSTILE = `<!channel> <a href="x">&*_${"😀<".repeat(4000)}`;

/** Slack refuses a section over 3,000 characters. */
const slack = ({ json }) =>
  json.blocks.every((block) => block.text.text.length <= 3000)
    ? { body: "ok" }
    : { status: 400, body: "invalid_blocks" };

/** Telegram refuses tags that it does not know, and over 4,096 characters once they are parsed. */
function telegram({ path, json }) {
  const bare = json.text.replace(/<\/?(b|code)>/g, "");
  const isValid =
    path === "/bot12:secret/sendMessage" &&
    !/[<>]|&(?!amp;|lt;|gt;)/.test(bare) &&
    bare.replace(/&\w+;/g, "?").length <= 4096;
  return isValid
    ? { body: { ok: true } }
    : { status: 400, body: { ok: false, error_code: 400, description: `Bad Request: ${path}` } };
}

async function open(fields, reply) {
  const [fixture, receiver] = [await openFixture(), await startReceiver(reply)];
  onTestFinished(receiver.close);
  fixture.now = Date.now();
  const { secret } = await addDestination(
    fixture.context,
    destinationInput.parse({ name: "Team", url: receiver.url, ...fields }),
  );
  return Object.assign(fixture, {
    secret,
    requests: receiver.requests,
    async deliver(afterMs = 0) {
      fixture.now += afterMs;
      await deliverDue(fixture.db, "https://ratchet.test", () => fixture.now);
      return (await listDestinations(fixture.db.read))[0];
    },
  });
}

test("Slack gets escaped plain text within its limit, and a link", async () => {
  const fixture = await open({ kind: "slack" }, slack);
  const patch = await fixture.propose(undefined, { rationale: HOSTILE });
  expect((await fixture.deliver()).deliveries).toMatchObject([{ status: "delivered" }]);
  const [{ body, json }] = fixture.requests;
  expect(body).not.toContain("<!channel>");
  expect(json.blocks[1].text).toMatchObject({
    type: "plain_text",
    text: expect.stringMatching(/&lt;!channel&gt;.*(😀|&lt;)…$/su),
  });
  expect(json.blocks[2].text.text).toBe(`<https://ratchet.test/patches/${patch.id}|Open in Ratchet>`);
});

test("Telegram gets escaped HTML within its limit", async () => {
  const fixture = await open({ kind: "telegram", botToken: "12:secret", chatId: -100 }, telegram);
  const patch = await fixture.propose(undefined, { rationale: HOSTILE });
  expect((await fixture.deliver()).deliveries).toMatchObject([{ status: "delivered" }]);
  expect(fixture.requests[0].json).toMatchObject({
    chat_id: -100,
    text: expect.stringContaining(`/patches/${patch.id}`),
  });
});

test("a refusal is given up at once, and shown without the token", async () => {
  const fixture = await open({ kind: "telegram", botToken: "12:wrong", chatId: 1 }, telegram);
  await fixture.propose();
  const destination = await fixture.deliver();
  expect(destination).toMatchObject({
    problem: expect.stringContaining("HTTP 400"),
    deliveries: [{ status: "failed" }],
  });
  expect(JSON.stringify([destination, await fixture.events()])).not.toContain("12:wrong");
});

test("a webhook verifies with the standard library, and keeps its id over retries and a restart", async () => {
  const fixture = await open({ kind: "webhook" }, (_, count) => ({ status: count < 3 ? 500 : 204 }));
  // The library refuses a timestamp that is five minutes off.
  fixture.now -= 6 * MINUTE;
  const patch = await fixture.propose();
  expect(await fixture.deliver()).toMatchObject({ pending: 1, problem: "HTTP 500" });
  await fixture.restart();
  const attempts = [];
  for (const ms of [4999, 1001, 4 * MINUTE, 2 * MINUTE, HOUR])
    attempts.push((await fixture.deliver(ms)).deliveries[0].attempts);
  expect(attempts).toEqual([1, 2, 2, 3, 3]);

  expect(new Set(fixture.requests.map(({ headers }) => headers["webhook-id"])).size).toBe(1);
  const { body, headers } = fixture.requests[2];
  expect(new Webhook(fixture.secret).verify(body, headers)).toMatchObject({
    type: "patch.proposed",
    data: { patchId: patch.id, agentId: AGENT },
  });
});

test.each([
  ["the header", { status: 429, headers: { "retry-after": "30" } }],
  ["Telegram's body", { status: 429, body: { ok: false, parameters: { retry_after: 30 } } }],
])("a wait asked in %s holds back the whole destination", async (_, refusal) => {
  const fixture = await open({ kind: "webhook" }, (_, count) => (count === 1 ? refusal : {}));
  await fixture.propose({ retryLimit: 2 });
  await fixture.propose({ retryLimit: 3 });
  await fixture.deliver();
  await fixture.deliver(29_000);
  expect(fixture.requests).toHaveLength(1);
  await fixture.deliver(1000);
  expect(await fixture.deliver()).toMatchObject({ pending: 0, problem: null });
});

test("a redirect is not followed, and a dead chat is given up after a day", async () => {
  const fixture = await open({ kind: "slack" }, (_, count) =>
    count === 1 ? { status: 307, headers: { location: "/elsewhere" } } : { status: 503 },
  );
  await fixture.propose({ retryLimit: 2 });
  expect((await fixture.deliver()).problem).toContain("redirects are not followed");
  await fixture.propose({ retryLimit: 3 });
  expect((await fixture.deliver()).pending).toBe(1);
  expect(await fixture.deliver(DAY)).toMatchObject({ pending: 0, problem: "HTTP 503" });
  expect(fixture.requests.map(({ path }) => path)).toEqual(["/", "/", "/"]);
});

test.each([301, 400, 404, 500])(
  "a webhook's %i is retried, and holds up no later message",
  async (status) => {
    const refusal = { status, headers: { location: "/elsewhere" } };
    const fixture = await open({ kind: "webhook" }, (_, count) => (count === 1 ? refusal : {}));
    await fixture.propose({ retryLimit: 2 });
    await fixture.propose({ retryLimit: 3 });
    await fixture.deliver();
    expect((await fixture.deliver()).deliveries).toMatchObject([
      { status: "delivered" },
      { status: "pending" },
    ]);
    expect(await fixture.deliver(6000)).toMatchObject({ pending: 0, problem: null });
    expect(fixture.requests.map(({ path }) => path)).toEqual(["/", "/", "/"]);
  },
);

test("a 410 disables the destination until it is enabled again", async () => {
  const fixture = await open({ kind: "webhook" }, (_, count) => (count === 1 ? { status: 410 } : {}));
  await fixture.propose({ retryLimit: 2 });
  await fixture.deliver();
  await fixture.propose({ retryLimit: 3 });
  const disabled = await fixture.deliver(DAY);
  expect(disabled).toMatchObject({ disabled: true, pending: 0, problem: expect.stringContaining("410") });

  await enableDestination(fixture.context, disabled.id);
  await fixture.propose({ retryLimit: 4 });
  expect(await fixture.deliver()).toMatchObject({ disabled: false, problem: null });
  expect(fixture.requests).toHaveLength(2);
  for (const type of ["destination.disabled", "destination.enabled"])
    expect(await fixture.events(type)).toHaveLength(1);
});

test.each([true, false])("a webhook is given up after ten attempts; dead throughout: %s", async (isDead) => {
  const fixture = await open({ kind: "webhook" }, (_, count) =>
    count === 2 && !isDead ? {} : { status: 500 },
  );
  await fixture.propose({ retryLimit: 2 });
  await fixture.propose({ retryLimit: 3 });
  await fixture.deliver();
  let destination = await fixture.deliver();
  for (let day = 0; day < 10; day++) destination = await fixture.deliver(2 * DAY);
  expect(destination).toMatchObject({ disabled: isDead, pending: 0 });
  expect(destination.deliveries[1]).toMatchObject({ status: "failed", attempts: 10 });
});

test("two senders at once deliver a message once", async () => {
  const fixture = await open({ kind: "webhook" });
  await fixture.propose();
  await Promise.all([fixture.deliver(), fixture.deliver()]);
  expect(fixture.requests).toHaveLength(1);
});

test("each topic is told in order, and a patch that approves itself is not said to wait", async () => {
  const fixture = await open({ kind: "webhook" });
  await fixture.set({ approval: "auto" });
  await fixture.ingest(times(60, ok()), times(20, failed()));
  await rollBackAgent(fixture.context, AGENT, { reason: "No better" });
  for (const minutes of [4, 2, 2]) {
    fixture.now += minutes * MINUTE;
    await advanceDueReleases(fixture.context);
  }
  await fixture.ingest(times(100, ok()));
  while ((await fixture.deliver()).pending > 0);
  expect(fixture.requests.map(({ json }) => json.type)).toEqual([
    "incident.opened",
    "patch.rolled_back",
    "rollback.overdue",
    "incident.closed",
  ]);
});

test("a destination gets only its topics", async () => {
  const fixture = await open({ kind: "webhook", topics: ["incident"] });
  await fixture.propose();
  expect((await fixture.deliver()).deliveries).toEqual([]);
});
