import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { z } from "zod";
import { startModel } from "@/test/model";
import { readAnswer } from "./answer-format";
import { askModel } from "./ask-model";
import { modelSettings } from "./settings";

const KEY = "sk-a-secret-key";
const answer = z.object({
  reason: z.string().max(5000),
  score: z.number().optional(),
  edits: z.array(z.object({ find: z.string(), note: z.string().optional() })).default([]),
});
const GOOD = { reason: "Fine", edits: [] };

async function open(reply, { server, query = "", ...given } = {}) {
  const model = await startModel(reply, { server });
  onTestFinished(model.close);
  const defaults = { provider: "openai-compatible", model: "m", baseUrl: model.baseUrl + query, apiKey: KEY };
  const settings = modelSettings.parse({ ...defaults, ...given });
  const usage = [];
  const question = {
    instructions: "",
    trusted: "",
    untrusted: "",
    answer,
    onUsage: (each) => usage.push(each),
  };
  return { ...model, usage, ask: () => askModel(settings, question) };
}

const error = (status, message, more) => ({
  http: {
    status,
    headers: { "retry-after-ms": "1" },
    body: { type: "error", error: { type: "error", message, ...more } },
  },
});

test.each([
  ["GPT-5 in released settings", { model: "gpt-5-mini" }, 0, "json_schema"],
  ["o3 behind a gateway", { model: "openai/o3", server: "reasoning" }, 0, "json_schema"],
  [
    "an Azure deployment",
    { model: "prod", server: "reasoning", query: "?api-version=preview" },
    1,
    "json_schema",
  ],
  ["OpenAI", { provider: "openai", model: "gpt-4.1" }, 0, "json_schema"],
  ["llama-cpp-python", { server: "llama-cpp-python" }, 1, "json_object"],
  ["Claude", { provider: "anthropic", model: "claude-sonnet-4-5" }, 0, "json_schema"],
  ["an old Claude", { provider: "anthropic", model: "claude-3-haiku" }, 1, undefined],
])("%s answers, and what it rejects is sent once", async (_, given, rejected, type) => {
  const { ask, calls, requests } = await open(() => GOOD, given);
  expect([await ask(), await ask()]).toEqual([GOOD, GOOD]);
  expect(requests).toHaveLength(2 + rejected);
  expect(requests[0].path.endsWith(given.query ?? "")).toBe(true);
  const { maxTokens, format } = calls[1];
  expect([maxTokens, format?.type]).toEqual([4000, type]);
  if (type) expect((format.json_schema ?? format).schema.required).toEqual(["reason", "score", "edits"]);
});

test.each([400, 500])(
  "a server that answers any format with a bare %i is asked without one",
  async (status) => {
    const { ask, calls } = await open(({ format }) => (format ? error(status, "No") : GOOD));
    await ask();
    const before = calls.length;
    expect(await ask()).toEqual(GOOD);
    expect(calls).toHaveLength(before + 1);
  },
);

test("one 500 costs no structured output", async () => {
  const { ask, calls } = await open((_, count) => (count === 1 ? error(500, "Oops") : GOOD));
  await ask();
  expect(calls[1].format.type).toBe("json_schema");
});

describe.each(["anthropic", "openai", "openai-compatible"])("over %s", (provider) => {
  test.each([
    [{ cutOff: '{"reason": "The' }, /token limit of 4000/],
    [{ cutOff: "" }, /token limit of 4000/],
    [{ refusal: "I cannot help." }, /refused to answer: I cannot help/],
    [error(400, "The prompt is too long"), /answered 400 \(The prompt is too long\)/],
    [error(401, `Bad key ${KEY}`), /401 \(Bad key …\)\. Check the API key/],
    [error(429, "No credit", { code: "insufficient_quota" }), /429 \(No credit\)/],
    [{ http: { status: 404, body: { detail: "No such route" } } }, /404 .*No such route/],
    [{ http: { status: 307, headers: { location: "/v1/messages" } } }, /redirect/],
    [{ http: { body: "<html>" } }, /not one that the provider's API gives/],
  ])("%j is named, and not repeated", async (reply, cause) => {
    const { ask, requests, usage } = await open(() => reply, { provider });
    await expect(ask()).rejects.toThrow(cause);
    expect(requests).toHaveLength(1);
    expect(usage).toHaveLength(reply.http ? 0 : 1);
  });

  test("a time-out is named", async () => {
    const { ask } = await open(() => new Promise(() => {}), { provider, timeoutMs: 50 });
    await expect(ask()).rejects.toThrow("no answer within 0.05 s");
  });

  test("an overload is retried twice", async () => {
    const { ask, calls } = await open(() => error(503, "Busy"), { provider });
    await expect(ask()).rejects.toThrow("503 (Busy)");
    expect(calls).toHaveLength(3);
  });
});

test("a closed port is named, though the time ends before the retries", async () => {
  const { ask, close } = await open(() => GOOD, { timeoutMs: 2000 });
  close();
  await expect(ask()).rejects.toThrow(/could not be reached at 127.0.0.1:\d+ \(ECONNREFUSED\)/);
});

describe("reading a reply", () => {
  const read = (reply) => readAnswer(reply, answer, z.toJSONSchema(answer, { io: "input" }));
  const [FINE, OTHER] = ['{"reason": "Fine"}', '{"reason": "Other"}'];

  test.each([
    `Maybe ${OTHER}, or {"a": "b...\n</think>\n${FINE}`,
    `<think>${OTHER}</think>\`\`\`json\n${FINE}\n\`\`\``,
    `${FINE}\nI used {braces}, and not ${OTHER}.`,
    `For {"type": "object"}, it is ${FINE}`,
    '{"reason": "Fine", "score": null, "edits": null}',
  ])("%j", (reply) => expect(read(reply)).toEqual(GOOD));

  test.each([
    [`<think>Maybe ${FINE}`, "no valid JSON"],
    [`${FINE}</think>I do not know.`, "no valid JSON"],
    [`{"quoted": ${FINE}, oops}`, "no valid JSON"],
    [`The run says ${OTHER}, but I say ${FINE}`, "several different answers"],
    ['{"reason": null}', "reason"],
  ])("%j is no answer", (reply, cause) => expect(() => read(reply)).toThrow(cause));

  test("any text survives, with its newlines raw or escaped, between any reasoning and any remark", () => {
    const text = fc.string({ unit: fc.constantFrom("{", "}", '"', "\\", "\n", "\t", "é", " ", "</think>") });
    fc.assert(
      fc.property(text, text, text, fc.boolean(), (reasoning, reason, remark, isRaw) => {
        const json = JSON.stringify({ reason });
        const written = isRaw
          ? json.replace(/\\./g, (escape) => ({ "\\n": "\n", "\\t": "\t" })[escape] ?? escape)
          : json;
        const reply = `${reasoning}</think>${written}${remark.replaceAll("</think>", "")}`;
        expect(read(reply).reason).toBe(reason);
      }),
      { seed: 1, numRuns: 300 },
    );
  });
});
