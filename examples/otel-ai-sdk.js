// The whole loop with no Ratchet SDK: config comes through OpenFeature, and traces leave over OTLP.
import { OFREPProvider } from "@openfeature/ofrep-provider";
import { OpenFeature } from "@openfeature/server-sdk";
import { OTLPTraceExporter } from "@opentelemetry/exporter-trace-otlp-proto";
import { BatchSpanProcessor, NodeTracerProvider } from "@opentelemetry/sdk-trace-node";
import { generateText, stepCountIs, tool } from "ai";
import { MockLanguageModelV3 } from "ai/test";
import { z } from "zod";

const url = process.env.RATCHET_URL ?? "http://127.0.0.1:4400";
const headers = { authorization: `Bearer ${process.env.RATCHET_KEY}` };
const AGENT = "weather";
const DEFAULTS = { system: "Answer in one sentence." };

const exporter = new OTLPTraceExporter({ url: `${url}/v1/traces`, headers });
const tracing = new NodeTracerProvider({ spanProcessors: [new BatchSpanProcessor(exporter)] });
tracing.register();
await OpenFeature.setProviderAndWait(new OFREPProvider({ baseUrl: url, headers: Object.entries(headers) }));

// Makes version 1. Later runs get a 409, and leave the config as it is.
await fetch(`${url}/api/v1/agents/${AGENT}/config`, {
  method: "PUT",
  headers,
  body: JSON.stringify({ config: DEFAULTS }),
});

// A fake model, so that this runs offline: it calls the tool, and then answers.
const model = new MockLanguageModelV3({
  modelId: "fake-model",
  async doGenerate({ prompt }) {
    const hasResult = prompt.at(-1).role === "tool";
    return {
      content: [
        hasResult
          ? { type: "text", text: "It is 4 °C in Oslo." }
          : { type: "tool-call", toolCallId: "1", toolName: "get_weather", input: '{"city": "Oslo"}' },
      ],
      finishReason: { unified: hasResult ? "stop" : "tool-calls" },
      usage: { inputTokens: { total: 20 }, outputTokens: { total: 8 } },
      warnings: [],
    };
  },
});

const sessionId = "session-1";
const flag = await OpenFeature.getClient().getObjectDetails(AGENT, DEFAULTS, { targetingKey: sessionId });
const { text } = await generateText({
  model,
  system: flag.value.system,
  prompt: "How cold is Oslo?",
  tools: {
    get_weather: tool({ inputSchema: z.object({ city: z.string() }), execute: async () => ({ celsius: 4 }) }),
  },
  stopWhen: stepCountIs(3),
  experimental_telemetry: {
    isEnabled: true,
    functionId: AGENT,
    metadata: { sessionId, "ratchet.config_version": flag.variant },
  },
});

console.log(text);
await tracing.shutdown();
await OpenFeature.close();
