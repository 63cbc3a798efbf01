import fc from "fast-check";
import { expect, test } from "vitest";
import { ok, openFixture } from "@/test/fixture";
import { listTraces, traceQuery } from "./list-traces";

const dumps = (value) =>
  JSON.stringify(value).replace(
    /[^ -~]|[<&']/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );

async function openSearch() {
  const { db, ingest } = await openFixture({ config: null });
  const find = async (q, agentId) =>
    (await listTraces(db.read, traceQuery.parse({ q, agentId }))).items.map(({ id }) => id).sort();
  return { ingest, find };
}

test("text is found however it was escaped, in any letter case", async () => {
  const { ingest, find } = await openSearch();
  const text = 'École "退款" 😀 ΟΔΟΣ';
  await ingest([
    ok({ id: "a", input: text }),
    ok({ id: "b", task: dumps({ text }) }),
    ok({ id: "c", output: { content: dumps({ arguments: dumps({ text }) }) } }),
    ok({ id: "d", input: dumps({ text: "Ecole 退 款 u00e9cole" }) }),
  ]);
  for (const q of ["école", "ÉCOLE", '"退款" 😀', "οδος"]) expect(await find(q)).toEqual(["a", "b", "c"]);
  expect(await find("é.ole")).toEqual([]);
  expect(await find("é".repeat(500))).toEqual([]);
});

test("any text finds itself, plain and inside JSON", async () => {
  const { ingest, find } = await openSearch();
  const texts = fc.sample(fc.string({ unit: fc.constantFrom(..."aİß\\\"'\n/%_([*$<é😀 u") }), {
    seed: 1,
    numRuns: 40,
  });
  await ingest(
    texts.flatMap((text, index) => [
      ok({ id: `${index}-plain`, task: `${index}:${text}!` }),
      ok({ id: `${index}-json`, input: dumps([`${index}:${text}!`]) }),
    ]),
  );
  for (const [index, text] of texts.entries())
    expect(await find(`${index}:${text}!`)).toEqual(
      expect.arrayContaining([`${index}-json`, `${index}-plain`]),
    );
});
