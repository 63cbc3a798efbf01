import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import fc from "fast-check";
import iconv from "iconv-lite";
import { afterAll, expect, test } from "vitest";
import { stringify } from "yaml";
import { times } from "@/test/times";
import { findYamlFiles } from "./find-files";
import { readFeedbackFile } from "./read-file";

const folder = mkdtempSync(path.join(tmpdir(), "ratchet-feedback-"));
afterAll(() => rmSync(folder, { recursive: true }));

function read(content, { file = "a.yaml", ...options } = {}) {
  writeFileSync(path.join(folder, file), content);
  return readFeedbackFile(folder, file, { agentId: "support", notes: new Set(), ...options });
}

const CLEAN = "agentId: café\nat: 2026-01-31T00:00:00Z\noutcome: partial\ncorrections:\n  - Say “5 €”\n";

test.each([
  ["a byte-order mark", `\uFEFF${CLEAN}`],
  ["UTF-16", iconv.encode(CLEAN, "utf-16be", { addBOM: true })],
  ["Windows-1252 and CRLF", iconv.encode(CLEAN.replaceAll("\n", "\r\n"), "windows-1252")],
  ["other spellings", "Outcome: PARTIAL.\ncorrections: Say “5 €”\nskill: café\ndate: 2026-01-31\nstrengths:"],
])("a file with %s reads as a clean one, id included", async (_, content) => {
  const entries = await read(content);
  expect(entries).toEqual(await read(CLEAN));
  expect(entries).toMatchObject([{ feedback: { agentId: "café", corrections: ["Say “5 €”"] } }]);
});

test("bad entries and documents are named by line, and the rest kept", async () => {
  const lines = [
    "- { outcome: success, trace_id: 007 }",
    "- { outcome: great }",
    "- { outcome: failed, date: 01/02/2026 }",
    "- { outcome: failed, outcome: success }",
    "- { outcome: failed, agent: a, skill: b }",
    "- { outcome: failed, corrections: [Tone: too curt] }",
    "- just text",
    "---",
    "outcome: a: b",
    "---",
    "outcome: failed",
    "---",
  ];
  const fault = (line, text) => ({ line, message: expect.stringContaining(text) });
  expect(await read(lines.join("\n"))).toMatchObject([
    { line: 1, feedback: { traceId: "007", agentId: undefined } },
    fault(2, '"great" is not success'),
    fault(3, "day or the month first"),
    fault(4, "given twice"),
    fault(5, "same field"),
    fault(6, "Put quotes"),
    fault(7, "must be a mapping"),
    fault(9, "document was skipped"),
    { line: 11, feedback: { agentId: "support" } },
  ]);
  expect(await read("outcome: failed", { agentId: undefined })).toEqual([fault(1, "--agent")]);
});

test("a syntax error names its likely cause", async () => {
  expect(await read("- outcome: failed\n\tskill: a")).toEqual([
    { line: 2, message: expect.stringContaining("not tabs") },
  ]);
});

test("an assumed zone, an unknown field and an empty file are noted", async () => {
  const notes = new Set();
  await read("outcome: failed\ntimestamp: 2026-01-31 09:30\nmood: low", { notes });
  await read("", { notes });
  expect([...notes]).toEqual([
    'The field "mood" is not known, and was left out.',
    "Times with no zone were read as UTC.",
    "a.yaml has no entries.",
  ]);
});

test("ids differ for repeats and for files, and hold when a file grows", async () => {
  const ids = async (...args) => (await read(...args)).map(({ feedback }) => feedback.id);
  const twice = "- outcome: failed\n".repeat(2);
  const first = await ids(twice);
  expect(new Set([...first, ...(await ids(twice, { file: "b.yaml" }))]).size).toBe(4);
  expect((await ids(`- outcome: success\n${twice}`)).slice(1)).toEqual(first);
});

test("entries can share fields through an anchor", async () => {
  const entries = await read(`- &base { outcome: failed, skill: a }\n${"- <<: *base\n".repeat(200)}`);
  expect(entries.map(({ feedback }) => feedback.agentId)).toEqual(times(201, () => "a"));
});

const nested = (level) =>
  ["a0: &a0 { x: y }", ...times(30, (n) => `a${n + 1}: &a${n + 1} ${level(`*a${n}`)}`)].join("\n");

test.each([
  ["size", "#".repeat(2 ** 20 + 1), "over 1 MB"],
  ["aliases", nested((alias) => `[${alias}, ${alias}]`), "alias count"],
  ["merges", nested((alias) => `{ <<: [${alias}, ${alias}] }`), "alias count"],
  [
    "repeated text",
    `outcome: failed\nstrengths: [&a ${"x".repeat(1000)}${", *a".repeat(200)}]`,
    "over 100,000",
  ],
])("a file is bounded in its %s", async (_, content, message) => {
  expect(await read(content)).toMatchObject([{ message: expect.stringContaining(message) }]);
});

test("any entries read back, as a list or as documents, in any Unicode encoding", async () => {
  const words = fc
    .string({ unit: "grapheme" })
    .map((text) => text.trim())
    .filter(Boolean);
  const entry = fc.record({
    traceId: fc.oneof(words, fc.constantFrom("null", "1e3", "no")),
    outcome: fc.constantFrom("success", "partial", "failed"),
    corrections: fc.array(words, { maxLength: 3 }),
  });
  const encoding = fc.constantFrom("utf-8", "utf-16le", "utf-16be");
  await fc.assert(
    fc.asyncProperty(fc.array(entry), fc.boolean(), encoding, async (entries, asList, name) => {
      const text = asList ? stringify(entries) : entries.map((each) => stringify(each)).join("---\n");
      const found = await read(iconv.encode(text, name, { addBOM: true }));
      expect(found).toMatchObject(entries.map((feedback) => ({ feedback })));
    }),
  );
});

test("YAML files are found in subfolders, in order", async () => {
  const root = path.join(folder, "tree");
  mkdirSync(path.join(root, "a"), { recursive: true });
  await expect(findYamlFiles(root)).rejects.toThrow("no .yaml or .yml file");
  for (const file of ["b.YML", "a/c.yaml", "._b.yml", "notes.txt"]) writeFileSync(path.join(root, file), "");
  expect((await findYamlFiles(root)).files).toEqual(["a/c.yaml", "b.YML"]);
});
