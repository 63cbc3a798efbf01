import { expect, test } from "vitest";
import { spans } from "@/db";
import { getTrace } from "@/lib/observe/traces/get-trace";
import { openFixture, times } from "@/test/fixture";
import { otlpRequest, span, spanId, TRACE_ID } from "@/test/otlp";
import { ingestSpans } from "./ingest-spans";

test("a trace that has grown too large to read loses the ends of its longest texts, and no step", async () => {
  const { db, context } = await openFixture();
  const send = (...sent) => ingestSpans(context, otlpRequest(sent));
  const call = { "gen_ai.operation.name": "chat", "gen_ai.usage.input_tokens": 1, "output.value": "Done." };
  await send(span(2, 1, { ...call, "input.value": "A short question" }));
  const [stored] = await db.read.select().from(spans);
  const input = times(4, () => ({ role: "user", content: "語".repeat(60_000) }));
  const large = times(50, (index) => spanId(3 + index)).map((id) => ({
    traceId: TRACE_ID,
    id,
    span: { ...stored.span, id, input, startedAt: stored.span.startedAt + 1 },
  }));
  await db.write((tx) => tx.insertNew(spans, ["traceId", "id"], large));
  await send(span(1, 0, { "gen_ai.operation.name": "invoke_agent" }));

  const { steps, success } = await getTrace(db.read, TRACE_ID);
  expect([steps.length, success]).toEqual([52, true]);
  expect(steps[1]).toMatchObject({ input: "A short question", output: "Done." });
  const message = {
    role: "user",
    content: expect.stringMatching(/^語{1000,}… \[cut: \d+ more characters\]$/),
  };
  expect(steps[51]).toMatchObject({ input: times(4, () => message), output: "Done." });
  expect(Buffer.byteLength(JSON.stringify(steps))).toBeLessThan(16 * 2 ** 20);
});
