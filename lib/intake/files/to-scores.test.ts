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
