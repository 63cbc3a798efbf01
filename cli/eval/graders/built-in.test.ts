import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { expect, onTestFinished, test } from "vitest";
import { gradeOf, resultSchema } from "@/lib/evaluate/result";
import { extractResult } from "../run/extract-result";
import { rawRunSchema } from "../run/raw-run";
import { cliTarget } from "../targets/cli-target";
import { loadAdapter } from "../targets/load-adapter";
import { readAnswer } from "../targets/read-answer";
import { gradeResult } from "./grade-result";
import { loadGrader } from "./load-grader";

const call = (name, fields = {}) => ({ type: "tool_call", name, input: {}, output: "ok", ...fields });
const schema = { type: "object", required: ["total"] };
const requiredEvidence = ['said "yes"'];

test.each([
  ["contains", { output: "It is PARIS.", hint: "Paris" }, "passed"],
  ["contains", { output: "Lyon", metadata: { reference: "Paris" } }, "failed"],
  ["contains", { output: "Lyon", hint: " " }, "errored"],
  ["exact:4", { output: "4\n" }, "passed"],
  ["exact:4", { output: "42" }, "failed"],
  ["regex:/^a:\\d$/i", { output: "A:1" }, "passed"],
  ["regex", { output: "b", hint: "^a" }, "failed"],
  ["regex:^(a+)+$", { output: `${"a".repeat(60)}!` }, "errored"],
  ["json-schema", { output: '```json\n{"total": 1}\n```', metadata: { schema } }, "passed"],
  ["json-schema", { output: "{}", metadata: { schema } }, "failed"],
  ["json-schema", { output: "{}" }, "errored"],
  ["tool-use", { trajectory: [call("find")], metadata: { expectedTools: ["find"] } }, "passed"],
  ["tool-use", { metadata: { expectedTools: ["find"] } }, "failed"],
  ["tool-use", { trajectory: [call("drop")], metadata: { forbiddenTools: ["drop"] } }, "failed"],
  ["tool-use", { trajectory: [call("find", { status: "failed" })] }, "failed"],
  ["tool-use", { metadata: { forbiddenTools: ["drop"] } }, "errored"],
  ["tool-use", { trajectory: [call("unknown")], metadata: { forbiddenTools: ["drop"] } }, "errored"],
  ["tool-use", { trajectory: [call("find")], metadata: { forbiddenTools: ["drop"] } }, "passed"],
  ["latency:100", { timing: { total: 100 } }, "passed"],
  ["latency:strict", { timing: { total: 3001 } }, "failed"],
  ["latency:100", {}, "errored"],
  [
    "evidence",
    { trajectory: [call("ask", { output: { text: 'She said "yes"' } })], metadata: { requiredEvidence } },
    "passed",
  ],
  ["exact:Done", { output: "Done", metadata: { requiredEvidence } }, "failed"],
  ["exact:Done latency:1", { output: "Done", timing: { total: 2 } }, "failed"],
  ["exact:Done", { output: "Done", error: "The agent reported a failure." }, "errored"],
  ["exact:Done", { output: "Done", error: "The grader gave no score. It crashed." }, "passed"],
])("%s on %j: %s", async (specs, fields, grade) => {
  const grader = await loadGrader({ grader: specs.split(" ") });
  expect(gradeOf(await gradeResult(resultSchema.parse({ id: "a", ...fields }), grader))).toBe(grade);
});

const SAID = JSON.stringify({ type: "assistant", message: { content: [{ type: "text", text: "No." }] } });
const DONE = JSON.stringify({ type: "result", subtype: "success", result: "No." });

test.each([
  ["module", ['"No."'], "errored"],
  ["module", ['{"output": "No."}'], "errored"],
  ["module", ['{"output": "No.", "trajectory": []}'], "passed"],
  ["claude-code", [SAID, DONE], "passed"],
  ["claude-code", [DONE], "errored"],
  ["claude-code", ['{"type":"assistant","mess', SAID, DONE], "errored"],
])("a forbidden tool, when a %s prints %j: %s", async (target, rawLines, grade) => {
  const reader = target === "module" ? { read: readAnswer } : cliTarget(await loadAdapter(target));
  const raw = rawRunSchema.parse({ id: "a", rawLines, metadata: { forbiddenTools: ["drop"] } });
  const grader = await loadGrader({ grader: ["tool-use"] });
  expect(gradeOf(await gradeResult(extractResult(raw, reader), grader))).toBe(grade);
});

test.skipIf(process.platform === "win32").each([
  ['checking\n{"pass": false}\n{"pass": true}', "passed"],
  ['{"step": 1}\n{\n  "pass": false,\n  "notes": [\n    {"a": 1}\n  ]\n}', "failed"],
  ['{"pass": true}\nwas what the agent said', "errored"],
])("an executable that prints %j: %s", async (text, grade) => {
  const folder = mkdtempSync(`${tmpdir()}/ratchet-grader-`);
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(`${folder}/grade`, `#!/bin/sh\ncat <<'END'\n${text}\nEND\n`, { mode: 0o755 });
  const grader = await loadGrader({ grader: [`${folder}/grade`] });
  expect(gradeOf(await gradeResult(resultSchema.parse({ id: "a" }), grader))).toBe(grade);
});
