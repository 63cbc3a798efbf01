import { expect, test } from "vitest";
import { gradeOf, resultSchema } from "@/lib/evaluate/result";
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
