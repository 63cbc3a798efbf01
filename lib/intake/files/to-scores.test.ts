import { expect, test } from "vitest";
import { ingestScores } from "@/lib/intake/ingest-scores";
import { exportedFile } from "@/test/exported";
import { AGENT, ok } from "@/test/fixture";
import { openScores } from "@/test/scores";
import { importFile } from "./import-file";
import { summarize } from "./import-result";

const load = ({ context }, text, isOperator = false) =>
  importFile(context, new Blob([text]).stream(), { agentId: AGENT }, isOperator);

const SCORES = [
  { traceId: "7", name: "Good", value: true },
  { sessionId: "s", name: "stars", value: 3.5 },
];

test.each([
  ["JSONL", SCORES.map((score) => JSON.stringify(score)).join("\n")],
  ["a batch", JSON.stringify({ scores: SCORES }, null, 2)],
  ["a batch on one line", JSON.stringify({ scores: SCORES })],
  [
    "an array with other spellings",
    '[{"trace_id": 7, "name": "Good", "value": "pass"}, {"session_id": "s", "scores": {"stars": "3.5"}}]',
  ],
  ["a row for each score", "Trace ID;Session ID;Name;Value\n7;;Good;WAHR\n;s;stars;3,5\n"],
  ["a column for each name", "traceId,sessionId,Score.Good,score.stars\n7,,pass,n/a\n,s,,3.5\n8,,,\n"],
])("scores alone, as %s", async (_, text) => {
  const fixture = await openScores();
  expect(summarize(await load(fixture, text))).toMatch(/^Imported 2 scores .*, 0 rejected/);
  expect(await load(fixture, text)).toMatchObject({ accepted: 0, duplicates: 2 });
  await fixture.ingest(ok({ id: "7", sessionId: "s" }));
  expect(await fixture.values("7")).toEqual({ Good: 1, stars: 3.5 });
});

test("a fault in a file of scores is named", async () => {
  const fixture = await openScores();
  expect(
    (await load(fixture, "traceId,name,value\na,good,great\na,good,\na,review,1\na,good,1\n")).rejected,
  ).toEqual([
    { line: 2, message: 'value: "great" is not a number' },
    { line: 3, message: expect.stringMatching(/^value: /) },
    { line: 4, message: expect.stringContaining("operator") },
  ]);
  await expect(load(fixture, "traceId,name,mark\na,good,1\n")).rejects.toThrow("has no value column");
  await expect(load(fixture, "name,value\ngood,1\n")).rejects.toThrow("no traceId column");
});

test("runs and scores may share a file", async () => {
  const fixture = await openScores();
  const lines = [SCORES[0], ok({ id: "7", scores: [{ name: "own", value: 2 }] }), SCORES[1]];
  const result = await load(fixture, lines.map((line) => JSON.stringify(line)).join("\n"));
  expect(summarize(result)).toContain("1 run and 2 scores");
  expect(await fixture.values("7")).toEqual({ Good: 1, own: 2 });
});

test("a column of scores that is added to an imported file scores the same runs", async () => {
  const fixture = await openScores();
  await load(fixture, "success,durationMs\ntrue,5\nfalse,6\n");
  const result = await load(fixture, "success,durationMs,score.good\ntrue,5,0.5\nfalse,6,\n");
  expect(result).toMatchObject({ accepted: 0, duplicates: 2 });
  const [score, ...others] = await fixture.list();
  expect([await fixture.values(score.traceId), others]).toEqual([{ good: 0.5 }, []]);
});

test.each(["jsonl", "csv"])(
  "an export as %s restores scores with their sources and ranks",
  async (format) => {
    const [source, target] = [await openScores(), await openScores()];
    await source.ingest(ok({ id: "a", sessionId: "s", durationMs: 200 }), ok({ id: "b", sessionId: "s" }));
    const given = [
      { traceId: "a", name: "outcome", value: 0, comment: '=Wrong, "very"' },
      { traceId: "a", name: "outcome", value: 1, source: "judge" },
      { traceId: "b", name: "a; b", value: -1.234 },
      { traceId: "b", name: "review", value: 1 },
      { agentId: AGENT, sessionId: "s", name: "stars", value: 4 },
    ];
    await ingestScores(source.context, given, true);
    const text = await exportedFile(source.db.read, format);
    for (const fixture of [source, target])
      expect(await load(fixture, text, true)).toMatchObject({ rejected: [], notes: [] });
    expect(await target.list()).toHaveLength(given.length);
    expect([await target.list(), await exportedFile(target.db.read, format)]).toEqual([
      await source.list(),
      text,
    ]);
  },
);
