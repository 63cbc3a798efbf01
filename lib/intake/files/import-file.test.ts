import { gzipSync } from "node:zlib";
import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { isRefusal } from "@/lib/platform/core/errors";
import { exportedFile, exportedRuns } from "@/test/exported";
import { failed, ok, openFixture, times } from "@/test/fixture";
import { propertyRuns } from "@/test/postgres";
import { contentIds } from "./content-ids";
import { MAX_RECORD_SIZE } from "./entry";
import { importFile, MAX_LISTED } from "./import-file";

async function openFiles() {
  const fixture = await openFixture();
  return Object.assign(fixture, {
    load(content, options = {}, chunkSize = 65_536) {
      const bytes = Buffer.from(content);
      const chunks = times(Math.ceil(bytes.length / chunkSize), (index) =>
        bytes.subarray(index * chunkSize, (index + 1) * chunkSize),
      );
      return importFile(fixture.context, ReadableStream.from(chunks), options);
    },
    runs: () => exportedRuns(fixture.db.read),
    csv: () => exportedFile(fixture.db.read, "csv"),
  });
}

const jsonl = (...records) => records.map((record) => `${JSON.stringify(record)}\n`).join("");

const RUNS = [
  ok({ task: "Café “€”", durationMs: 1234.5, startedAt: "2026-01-31T09:30:00.000Z" }),
  failed({ task: "a, b", startedAt: "2026-01-30T09:30:00.000Z" }),
];
const CSV = `agentId,success,durationMs,startedAt,task,error
bot,true,1234.5,2026-01-31T09:30:00Z,Café “€”,
bot,false,100,2026-01-30T09:30:00Z,"a, b",Request timed out
`;
const SPREADSHEET = `Runs in January;;;;;\r
;;;;;\r
Agent ID;SUCCESS;Duration (ms);started_at;Task;Error;\r
bot ; WAHR;1.234,5;31.01.2026 09:30;Café “€”;;\r
;;;;;\r
bot;FALSCH;100;30.01.2026 09:30;a, b;Request timed out\r
`;

describe("reads the same runs from", () => {
  test.each([
    ["JSONL", "jsonl", jsonl(...RUNS)],
    ["JSONL with CR and blank lines", "jsonl", `\r${jsonl(...RUNS).replaceAll("\n", "\r\r")}`],
    ["joined files with byte-order marks", "jsonl", RUNS.map((run) => `\uFEFF${jsonl(run)}`).join("")],
    ["a batch on each line", "jsonl", jsonl({ traces: [RUNS[0]] }, [RUNS[1]])],
    ["gzip", "jsonl", gzipSync(jsonl(...RUNS))],
    ["an array", "json", JSON.stringify(RUNS)],
    ["an indented batch", "json", JSON.stringify({ exported: true, traces: RUNS }, null, 2)],
    [
      "a batch with a record on each line",
      "json",
      `{"traces": [\n${RUNS.map((run) => JSON.stringify(run)).join(",\n")}\n]}`,
    ],
    ["indented records in a row", "json", RUNS.map((run) => JSON.stringify(run, null, 2)).join("\n")],
    [
      "values as text",
      "jsonl",
      jsonl(...RUNS.map((run) => ({ ...run, success: `${run.success}`, durationMs: `${run.durationMs}` }))),
    ],
    ["CSV", "csv", CSV],
    ["UTF-16", "csv", iconv.encode(CSV, "utf-16le", { addBOM: true })],
    ["UTF-16 with no mark", "csv", iconv.encode(CSV, "utf-16be")],
    ["a German spreadsheet in Windows-1252", "csv", iconv.encode(SPREADSHEET, "windows-1252")],
  ])("%s", async (_, format, content) => {
    const files = await openFiles();
    expect(await files.load(content, {}, 1)).toMatchObject({
      format,
      accepted: 2,
      rejected: [],
      stopped: null,
    });
    expect(await files.load(content)).toMatchObject({ accepted: 0, duplicates: 2 });
    expect(await files.runs()).toMatchObject(RUNS);
  });
});

test("self-improving-loop's stamp is the run's end, in the given zone", async () => {
  const files = await openFiles();
  const line = `{"agent_id": "a", "task": "NaN", "success": true, "duration_sec": 1.1, "error": null, "context": {"score": NaN}, "timestamp": "2026-01-31T09:30:01.100408"}`;
  expect(await files.load(line, { timezone: "Asia/Shanghai" })).toMatchObject({
    format: "self-improving-loop",
    notes: ["Times with no zone were read as Asia/Shanghai."],
  });
  expect(await files.load(line)).toMatchObject({
    duplicates: 1,
    notes: ["Times with no zone were read as UTC."],
  });
  expect(await files.runs()).toMatchObject([
    {
      agentId: "a",
      task: "NaN",
      durationMs: 1100,
      startedAt: "2026-01-31T01:30:00.000Z",
      context: { score: null },
    },
  ]);
});

test("identical lines stay separate runs, and a grown file adds only its new ones", async () => {
  const files = await openFiles();
  const start = jsonl(...times(600, () => ok()), failed());
  expect(await files.load(start)).toMatchObject({ accepted: 601 });
  expect(await files.load(start + jsonl(ok(), failed()))).toMatchObject({ accepted: 2, duplicates: 601 });
});

test("a file with users gets the ids that it got before they were read", async () => {
  const files = await openFiles();
  const record = ok({ user_id: 7 });
  await files.load(jsonl(record));
  expect(await files.runs()).toMatchObject([{ id: contentIds()(record), userId: "7" }]);
  await files.load("agent,success,durationMs\nbot,true,5\n");
  expect(await files.load("agent,success,durationMs,User ID\nbot,true,5,7\n")).toMatchObject({
    duplicates: 1,
  });
});

test("the agent option fills in, and never overrides", async () => {
  const files = await openFiles();
  const nameless = jsonl(ok({ agentId: undefined }));
  expect((await files.load(nameless + jsonl(ok()), { agentId: "a" })).notes).toContain(
    "Records that name another agent kept it.",
  );
  await files.load(nameless, { agentId: "b" });
  expect((await files.runs()).map((run) => run.agentId).sort()).toEqual(["a", "b", "bot"]);
});

test.each([
  ["windows-1251", "Возврат"],
  ["gbk", "退款申请"],
  ["shift_jis", "テスト"],
])("%s is asked for, never stored garbled", async (encoding, task) => {
  const files = await openFiles();
  const content = iconv.encode(jsonl(ok({ task })), encoding);
  await expect(files.load(content)).rejects.toThrow("Set the encoding");
  await files.load(content, { encoding });
  expect(await files.runs()).toMatchObject([{ task }]);
});

test("a line that was cut within a character costs only itself", async () => {
  const cut = Buffer.from('{"task": "退款申请').subarray(0, -1);
  const content = Buffer.concat([cut, Buffer.from(`\n${jsonl(ok())}`)]);
  expect(await (await openFiles()).load(content)).toMatchObject({ accepted: 1, rejected: [{ line: 1 }] });
});

test("imported failures trigger nothing", async () => {
  const files = await openFiles();
  const before = await files.events();
  expect(await files.load(jsonl(...times(200, () => failed())))).toMatchObject({ accepted: 200 });
  expect(await files.events()).toEqual(before);
});

test("OTLP is read as one request, an array, or a request on each line", async () => {
  const files = await openFiles();
  const request = (digit) => {
    const span = {
      traceId: digit.repeat(32),
      spanId: digit.repeat(16),
      name: "run",
      startTimeUnixNano: "1769851800000000000",
      endTimeUnixNano: "1769851801000000000",
      attributes: [{ key: "ratchet.agent_id", value: { stringValue: "bot" } }],
    };
    return { resourceSpans: [{ scopeSpans: [{ spans: [span] }] }] };
  };
  const results = [
    await files.load(JSON.stringify(request("1"), null, 2)),
    await files.load(JSON.stringify([request("1"), request("2")])),
    await files.load(jsonl(request("1"), request("2"), request("3"))),
  ];
  expect(results).toMatchObject(times(3, (duplicates) => ({ format: "otlp", accepted: 1, duplicates })));
});

describe("bad input", () => {
  test("is reported by line, and the rest kept", async () => {
    const files = await openFiles();
    const result = await files.load(
      `{"agentId": "bo\n\n${jsonl(ok(), ok({ success: 3 }))}${"x".repeat(MAX_RECORD_SIZE + 1)}\n${jsonl(ok())}`,
    );
    expect(result).toMatchObject({
      accepted: 2,
      rejected: [
        { line: 1, message: expect.stringContaining("not valid JSON") },
        { line: 4, message: expect.stringContaining("success") },
        { line: 5, message: expect.stringContaining("32 MB") },
      ],
    });
  });

  test("in CSV is counted in the file's lines, not its rows", async () => {
    const files = await openFiles();
    const rows = [
      "Title",
      "agentId,success,durationMs,task",
      'bot,true,1,"a\r\nb"',
      "",
      "bot,maybe,1,",
      "bot,true,1,a,b",
      'bot,true,1,"open',
    ];
    expect(await files.load(rows.join("\r\n"))).toMatchObject({
      accepted: 1,
      rejected: [
        { line: 6, message: 'success: "maybe" must be true or false' },
        { line: 7, message: "has 5 cells, but the header has 4" },
      ],
      stopped: "Line 8 is not valid CSV: a quote is never closed.",
    });
  });

  test("in a JSON document keeps what came before it", async () => {
    const files = await openFiles();
    const text = JSON.stringify([ok(), ok({ durationMs: -1 }), ok()], null, 1);
    expect(await files.load(text.slice(0, -10))).toMatchObject({
      accepted: 1,
      rejected: [{ line: 7, message: expect.stringMatching(/^item 2: durationMs/) }],
      stopped: "The file ends at line 15, before its JSON is complete.",
    });
  });

  test("in gzip keeps what came before it", async () => {
    const files = await openFiles();
    const zipped = gzipSync(jsonl(...times(300, (index) => ok({ task: `${index}`.repeat(3000) }))));
    const first = await files.load(zipped.subarray(0, -200));
    expect(first).toMatchObject({ rejected: [], stopped: expect.stringContaining("gzip") });
    expect(await files.load(zipped)).toMatchObject({
      accepted: 300 - first.accepted,
      duplicates: first.accepted,
    });
  });

  test("is counted in full, and listed up to a limit", async () => {
    const { rejected, rejectedCount } = await (
      await openFiles()
    ).load(jsonl({ agentId: "bot" }).repeat(1500));
    expect([rejected.length, rejectedCount]).toEqual([MAX_LISTED, 1500]);
  });

  test.each([
    ["Dear reader,\nhello", "no format that Ratchet knows"],
    ["PK\x03\x04", "workbook"],
    ["success,durationMs\ntrue,1", "no agentId column"],
    ["agentId,success,Success,durationMs", "two columns for success"],
    [`[{"a":${"[".repeat(5000)}`, "levels deep"],
  ])("as a whole file is refused: %#", async (content, message) => {
    await expect((await openFiles()).load(content)).rejects.toThrow(message);
  });

  test("never gives a crash or a hang", async () => {
    const files = await openFiles();
    const samples = [
      CSV,
      SPREADSHEET,
      jsonl(...RUNS),
      JSON.stringify({ traces: RUNS }, null, 1),
      gzipSync(CSV),
    ];
    const insert = fc.oneof(fc.uint8Array({ maxLength: 4 }), fc.constantFrom(...'"\n\r{}[],;\\\0'));
    const damaged = fc
      .tuple(
        fc.constantFrom(...samples),
        fc.array(fc.tuple(fc.nat(300), fc.nat(20), insert), { maxLength: 4 }),
      )
      .map(([sample, edits]) =>
        edits.reduce(
          (bytes, [at, drop, added]) =>
            Buffer.concat([bytes.subarray(0, at), Buffer.from(added), bytes.subarray(at + drop)]),
          Buffer.from(sample),
        ),
      );
    const field = fc.constantFrom(
      "id",
      "startedAt",
      "timestamp",
      "steps",
      "usage",
      "costUsd",
      "traces",
      "resourceSpans",
    );
    const odd = fc.dictionary(field, fc.jsonValue()).map((fields) => jsonl(ok(fields)));
    await fc.assert(
      fc.asyncProperty(fc.oneof(damaged, odd, fc.uint8Array()), async (content) => {
        const outcome = await files.load(content, {}, 50).catch((error) => error);
        expect(isRefusal(outcome) || outcome.accepted >= 0, String(outcome)).toBe(true);
      }),
      { numRuns: propertyRuns(500) },
    );
  });
});

describe("an export", () => {
  test("as JSONL imports back whole", async () => {
    const [source, target] = [await openFiles(), await openFiles()];
    const step = {
      id: "s",
      kind: "llm",
      name: "ask",
      startedAt: "2026-01-31T09:30:00.250Z",
      usage: { inputTokens: 7 },
    };
    const outcome = {
      success: false,
      reason: "Wrong",
      source: null,
      at: "2026-02-01T00:00:00.000Z",
      actor: "judge",
      reportedSuccess: true,
    };
    await source.ingest(
      ok({ steps: [step], outcome, input: "x".repeat(70_000) }),
      failed({ incomplete: true, durationMs: 50 }),
    );
    await source.ingest(times(250, (index) => ok({ durationMs: index + 200 })));
    const exported = await source.runs();
    const text = await exportedFile(source.db.read, "jsonl");
    expect(await target.load(text)).toMatchObject({ accepted: 252, notes: [] });
    expect(await target.runs()).toEqual(exported);
  });

  test("as CSV has no cell that a spreadsheet would run or spill", async () => {
    const files = await openFiles();
    await files.ingest(ok({ id: "@a", task: "=1+1", error: " -2", input: -3, output: "y".repeat(60_000) }));
    const csv = await files.csv();
    for (const cell of ["'@a", "'=1+1", "' -2", "'-3"]) expect(csv).toContain(`"${cell}"`);
    expect(csv.length).toBeLessThan(32_767);
  });

  test("as CSV imports back, whatever its text", async () => {
    const [source, target] = [await openFiles(), await openFiles()];
    const text = fc.string({ minLength: 1, unit: fc.constantFrom(..."=+-@'\",; \t\r\n1aé😀") });
    const run = fc.record({
      agentId: text,
      task: text,
      input: text,
      output: fc.jsonValue(),
      success: fc.boolean(),
    });
    await source.ingest(
      fc.sample(run, 300).map((fields, index) => ok({ ...fields, durationMs: index * 1.001 + index })),
    );
    expect(await target.load(await source.csv())).toMatchObject({ accepted: 300, notes: [] });
    expect(await target.runs()).toEqual(await source.runs());
  });
});
