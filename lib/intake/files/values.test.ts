import { expect, test } from "vitest";
import { exportedFile, exportedRuns } from "@/test/exported";
import { openFixture } from "@/test/fixture";
import { importFile } from "./import-file";

async function load(text) {
  const { context, db } = await openFixture();
  const { rejected } = await importFile(context, ReadableStream.from([Buffer.from(text)]), {});
  const runs = (await exportedRuns(db.read)).sort((a, b) => a.id.localeCompare(b.id));
  return { db, runs, rejected: rejected.map(({ message }) => message) };
}

const RECORD = `{"id":9007199254740993,"agentId":7,"success":true,"durationMs":1,"sessionId":42,"task":5,
  "usage":{"costUsd":NaN},"input":{"order":-9007199254740995,"odds":[Infinity,"NaN"]}}`;
const READ = {
  id: "9007199254740993",
  agentId: "7",
  sessionId: "42",
  task: "5",
  input: { order: -9007199254740995n, odds: [null, "NaN"] },
};

test.each([
  ["JSONL", RECORD.replace("\n", "")],
  ["an array", `[\n${RECORD}\n]`],
])("%s may have long integers, numbers as ids, and NaN", async (_, text) => {
  expect(await load(text)).toMatchObject({ runs: [READ], rejected: [] });
});

test("long integers come back from either export", async () => {
  const { db } = await load(RECORD);
  for (const format of ["jsonl", "csv"])
    expect((await load(await exportedFile(db.read, format))).runs).toMatchObject([READ]);
});

const table = (delimiter, column, cells) =>
  [
    ["id", "agentId", "success", "durationSec", column],
    ...cells.map((cell, index) => [index, "bot", true, 1, `"${cell}"`]),
  ]
    .map((row) => row.join(delimiter))
    .join("\n");

test.each([
  [",", ["1,234", "2,000.5"], [1234, 2000.5]],
  [",", ["1,234", "0,5"], [1.234, 0.5]],
  [",", ["1.234", "12,5"], [1234, 12.5]],
  [";", ["1.234.567", "1.234"], [1234567, 1234]],
  [";", ["1.234", "1,234", "0.25"], [1.234, 1234, 0.25]],
])("between %j, the column %j is %j", async (delimiter, cells, expected) => {
  const { runs } = await load(table(delimiter, "durationMs", cells));
  expect(runs.map((run) => run.durationMs)).toEqual(expected);
});

test.each([[["1,234", "800"]], [["0.5", "0,5", "1,234"]]])("the column %j settles nothing", async (cells) => {
  const { rejected } = await load(table(",", "durationMs", cells));
  expect(rejected).toEqual([expect.stringContaining("could be 1234 or 1.234")]);
});

test("a later date settles the order of day and month, in JSON too", async () => {
  const days = async (text) => (await load(text)).runs.map((run) => run.startedAt.slice(0, 10));
  const record = (startedAt, id) => ({ id, agentId: "bot", success: true, durationMs: 1, startedAt });
  expect(await days(table(",", "startedAt", ["01/02/2025 9:30", "13/02/2025"]))).toEqual([
    "2025-02-01",
    "2025-02-13",
  ]);
  expect(
    await days(JSON.stringify(["01/02/2025", "01/13/2025"].map((day, id) => record(day, `r${id}`)))),
  ).toEqual(["2025-01-02", "2025-01-13"]);
});
