import { expect, test } from "vitest";
import { narrowPatch } from "./narrow-patch";
import { diffConfigs } from "@/lib/agents/configs/diff";
import { stringifyJson } from "@/lib/platform/core/json";
import { openFixture } from "@/test/fixture";
import { patchConfigs } from "./patch-configs";
import { relatedPatches } from "./related-patches";

const config = {
  channel: 9007199254740993001n,
  schema: { answer: { type: "string" }, reasoning: { type: "string" }, score: { type: "number" } },
  tools: [{ a: 1, b: 2 }],
};

test("a patch can change the last digit of a long integer", async () => {
  const { propose, startRollout, served } = await openFixture({ config });
  await expect(propose({ channel: config.channel })).rejects.toThrow("changes nothing");
  await startRollout(0.5, { channel: 9007199254740993002n });
  const { stable, candidate } = await served();
  expect([stable.config.channel, candidate.config.channel]).toEqual([
    9007199254740993001n,
    9007199254740993002n,
  ]);
});

test("a patch can reorder keys, which is shown and served", async () => {
  const { startRollout, served } = await openFixture({ config });
  await startRollout(0.5, { schema: { reasoning: {}, answer: {}, score: {} }, tools: [{ b: 2, a: 1 }] });
  const { stable, candidate } = await served();
  expect(candidate.config).toEqual(config);
  expect(Object.keys(candidate.config.schema)).toEqual(["reasoning", "answer", "score"]);
  expect(stringifyJson(candidate.config.tools)).toBe('[{"b":2,"a":1}]');
  expect(diffConfigs(stable.config, candidate.config)).toMatchObject([
    { path: "/schema", isOrder: true, before: "answer\nreasoning\nscore", after: "reasoning\nanswer\nscore" },
    { path: "/tools" },
  ]);
});

test("two orders are two changes, and the same order is none", async () => {
  const { db, propose } = await openFixture({ config });
  const inOrder = (...keys) => propose({ schema: Object.fromEntries(keys.map((key) => [key, {}])) });
  await expect(inOrder("answer", "reasoning", "score")).rejects.toThrow("changes nothing");
  const [one, other] = [
    await inOrder("score", "answer", "reasoning"),
    await inOrder("reasoning", "answer", "score"),
  ];
  expect(await relatedPatches(db.read, one.id)).toMatchObject([{ id: other.id, relation: "related" }]);
  const [first, second] = await Promise.all([one, other].map(({ id }) => patchConfigs(db.read, id)));
  expect(first.fingerprint).not.toBe(second.fingerprint);
});

test("of two narrowings at once, the second is refused and does not undo the first", async () => {
  const fixture = await openFixture();
  const patch = await fixture.propose({ a: 1, b: 1, c: 1 });
  const narrow = (keep) => narrowPatch(fixture.context, patch.id, keep);
  const results = await Promise.allSettled([narrow(["set.a"]), narrow(["set.b"])]);
  const [kept, refused] = results.toSorted((a, b) => a.status.localeCompare(b.status));
  expect(refused.status).toBe("rejected");
  expect((await fixture.patch(patch)).set).toEqual(kept.value.set);
  expect(await fixture.events("patch.narrowed")).toHaveLength(1);
});

test("patches are related if one edits at or within a place of the other", async () => {
  const fixture = await openFixture({ config: { tools: { find: "a", finder: "a" }, toolset: "a" } });
  const edit = (path) => fixture.propose(null, { title: path, edits: [{ path, find: "a", replace: "b" }] });
  const [inner] = [await edit("/tools/find"), await edit("/tools/finder"), await edit("/toolset")];
  const outer = await fixture.propose({ tools: { add: "a" } }, { title: "/tools" });
  const related = async ({ id }) => (await relatedPatches(fixture.db.read, id)).map(({ title }) => title);
  expect([await related(inner), await related(outer)]).toEqual([
    ["/tools"],
    ["/tools/finder", "/tools/find"],
  ]);
});
