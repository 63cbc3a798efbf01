import { eq, getTableName, sql } from "drizzle-orm";
import fc from "fast-check";
import { expect, test } from "vitest";
import * as tables from "@/db";
import { agents, deliveries, keys, traces } from "@/db";
import { transact } from "@/lib/platform/core/context";
import { DAY, HOUR } from "@/lib/platform/core/time";
import { appendEvent } from "@/lib/platform/events/append-event";
import { addDestination } from "@/lib/platform/notify/add-destination";
import { destinationInput } from "@/lib/platform/notify/destination";
import { AGENT, openFixture } from "@/test/fixture";
import { outsideName } from "./actors";
import { createKey, keyInput } from "./create-key";
import { ensureAdminKey } from "./ensure-admin-key";
import { callerByKey, callerByLogin } from "./find-caller";
import { startLogin } from "./logins";
import { revokeKey } from "./revoke-key";
import { covers, reaches, toScope } from "./scope";
import { scopedReader } from "./scoped-reader";

const id = fc.string({
  unit: fc.constantFrom("a", "A", "%", "_", "\\", "'", "😀"),
  minLength: 1,
  maxLength: 2,
});
const scope = fc.array(
  fc.oneof(
    id,
    id.map((start) => `${start}*`),
  ),
  { minLength: 1, maxLength: 3 },
);

test("a scope covers another only if it reaches all that the other does", () => {
  fc.assert(
    fc.property(scope, scope, (outer, inner) => {
      const witnesses = inner.map((pattern) => pattern.replace("*", "z"));
      expect(covers(outer, inner)).toBe(witnesses.every((agentId) => reaches(outer, agentId)));
    }),
  );
  expect([covers(null, ["a"]), covers(["a*"], null), toScope(["a", "*"])]).toEqual([true, false, null]);
});

test("the database applies a scope as the rules do, whatever characters it holds", async () => {
  const { db, context } = await openFixture({ config: null });
  const ids = [...new Set(fc.sample(id, { numRuns: 60, seed: 1 }))];
  await db.write((tx) =>
    tx.insertNew(
      agents,
      ["id"],
      ids.map((id) => ({ id, createdAt: 0, settings: {} })),
    ),
  );
  const made = [];
  for (const patterns of [null, ...fc.sample(scope, { numRuns: 25, seed: 2 })])
    made.push(await createKey(context, { name: "k", role: "agent", agents: patterns }));

  await fc.assert(
    fc.asyncProperty(scope, async (own) => {
      const seen = async (table) =>
        (await scopedReader(db.read, own).select().from(table)).map((row) => row.id).sort();
      expect(await seen(agents)).toEqual(ids.filter((id) => reaches(own, id)).sort());
      expect(await seen(keys)).toEqual(made.flatMap((key) => (covers(own, key.agents) ? key.id : [])).sort());
    }),
  );
});

test("another team finds no row in any table, by a join or a subquery either", async () => {
  const fixture = await openFixture();
  await fixture.startRollout();
  await fixture.ingest({
    agentId: AGENT,
    success: false,
    error: "boom",
    durationMs: 5,
    scores: [{ name: "n", value: 1 }],
  });
  await fixture.wait();
  const other = scopedReader(fixture.db.read, ["other"]);
  const filled = [];
  for (const table of Object.values(tables))
    if ((await other.select().from(table)).length > 0) filled.push(getTableName(table));
  expect(filled).toEqual(["cursors"]);

  const reachTraces = async (db) => [
    (await db.select().from(tables.cursors).innerJoin(traces, eq(traces.agentId, AGENT))).length,
    (
      await db
        .select()
        .from(tables.cursors)
        .where(sql`exists (select 1 from ${traces})`)
    ).length,
  ];
  expect(await reachTraces(other)).toEqual([0, 0]);
  expect(await reachTraces(scopedReader(fixture.db.read, [AGENT]))).toEqual([1, 1]);
});

test("a limited operator makes and revokes no wider key", async () => {
  const { context } = await openFixture({ config: null });
  const admin = await ensureAdminKey(context, undefined);
  const team = { ...context, scope: ["shop-*"] };
  const make = (agents) => createKey(team, { name: "k", role: "operator", agents });
  expect((await make(undefined)).agents).toEqual(["shop-*"]);
  for (const agents of [["*"], ["shop*"], ["shop-a", "bank"]])
    await expect(make(agents)).rejects.toMatchObject({ code: "forbidden" });
  await expect(revokeKey(team, admin.id)).rejects.toMatchObject({ code: "not_found" });
  await expect(revokeKey(context, admin.id)).rejects.toThrow("last operator key");

  const narrower = await make(["shop-eu-*"]);
  await expect(ensureAdminKey(context, narrower.key)).rejects.toThrow("limited to some agents");
  expect((await revokeKey(team, narrower.id)).revokedAt).not.toBeNull();
  for (const agents of [[], [""], ["a*b"], "shop"])
    expect(keyInput.safeParse({ name: "k", role: "agent", agents }).success).toBe(false);
});

test("a key's expiry ends its sign-ins, and no key that it makes outlives it", async () => {
  const { db, context, now } = await openFixture({ config: null });
  const [end, input] = [now + HOUR, { name: "k", role: "operator" }];
  const { id, key, expiresAt } = await createKey(context, { ...input, expiresAt: end });
  const token = await startLogin(db, "cookie", id, now);
  const callers = async (at) => [
    await callerByKey(db.read, key, at),
    await callerByLogin(db.read, "cookie", token, at),
  ];
  expect(await callers(end - 1)).toMatchObject([{ expiresAt: end }, { expiresAt: end }]);
  expect(await callers(end)).toEqual([null, null]);

  expect((await createKey(context, input, end)).expiresAt).toBe(expiresAt);
  await expect(createKey(context, { ...input, expiresAt: now + DAY }, end)).rejects.toThrow(
    "your own key expires",
  );
  await expect(createKey(context, { ...input, expiresAt: now })).rejects.toThrow("must be in the future");
});

test("a destination gets the events of its agents, which are its maker's unless it names fewer", async () => {
  const fixture = await openFixture();
  const add = (scope, agents = undefined) =>
    addDestination(
      { ...fixture.context, scope },
      destinationInput.parse({ kind: "slack", name: "d", url: "http://127.0.0.1:1", agents }),
    );
  const wanted = [await add(null), await add(null, [AGENT]), await add([`${AGENT[0]}*`])];
  await add(null, ["other"]);
  await add(["other"]);
  await expect(add(["other"], [AGENT])).rejects.toMatchObject({ code: "forbidden" });
  await fixture.propose();
  const sent = await fixture.db.read.select().from(deliveries);
  expect(sent.map((row) => row.destinationId).sort()).toEqual(wanted.map(({ id }) => id).sort());
});

test("a verb that forgets the limit cannot record its event", async () => {
  const { context } = await openFixture();
  const forgetful = transact({ ...context, scope: ["other"] }, (write) =>
    appendEvent(write, "patch.kept", AGENT, { summary: "" }),
  );
  await expect(forgetful).rejects.toMatchObject({ code: "forbidden" });
});

test("no name from outside passes for a part of Ratchet", async () => {
  for (const name of [
    "guard",
    "The Guard",
    "gu\u200bard",
    "ｇｕａｒｄ",
    "gu\u0430rd",
    "auto-approval",
    "the hexagram strategy",
  ])
    expect(outsideName(name)).toBe(`${name} (not built in)`);
  for (const name of ["admin", "guardian", "my-hexagram", "Мария", "api server 2"])
    expect(outsideName(name)).toBe(name);

  const fixture = await openFixture();
  expect(await fixture.propose(undefined, { strategy: "hexagram" })).toMatchObject({
    proposer: "strategy",
    proposedBy: "hexagram (not built in)",
  });
});
