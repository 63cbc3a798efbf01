import { expect, test } from "vitest";
import { getDiagnosedTrace } from "@/lib/diagnose/diagnosis/get-diagnosed-trace";
import { openFixture } from "@/test/fixture";
import { otlpRequest, span, TRACE_ID } from "@/test/otlp";
import { ingestSpans } from "./ingest-spans";

test("ids and arguments keep their digits, so calls that differ by one are no repeats", async () => {
  const { context, db, wait } = await openFixture({ config: null });
  const root = span(1, 0, { "gen_ai.operation.name": "invoke_agent" });
  root.attributes.push({ key: "session.id", value: { intValue: "9007199254740993001" } });
  const calls = [2, 3, 4].map((id) =>
    span(id, 1, {
      "gen_ai.operation.name": "execute_tool",
      "gen_ai.tool.name": "refund",
      "gen_ai.tool.call.arguments": `{"order": 900719925474099300${id}}`,
      "gen_ai.tool.call.result": "done",
    }),
  );
  await ingestSpans(context, otlpRequest([root, ...calls]));
  await wait();

  const run = await getDiagnosedTrace(db.read, TRACE_ID);
  expect(run.sessionId).toBe("9007199254740993001");
  const tools = run.steps.filter(({ kind }) => kind === "tool");
  expect(tools.map(({ input }) => String(input.order).slice(-4))).toEqual(["3002", "3003", "3004"]);
  expect(run.findings).toEqual([]);
});
