import { openai } from "@ai-sdk/openai";
import { OTLPTraceExporter } from "@opentelemetry/exporter-trace-otlp-proto";
import { BatchSpanProcessor, NodeTracerProvider } from "@opentelemetry/sdk-trace-node";
import { Ratchet } from "agent-ratchet-sdk";
import { stepCountIs, streamText, tool } from "ai";
import { z } from "zod";

const tracing = new NodeTracerProvider({ spanProcessors: [new BatchSpanProcessor(new OTLPTraceExporter())] });
tracing.register();
process.once("beforeExit", () => tracing.shutdown());

const support = new Ratchet().agent("support", {
  config: { model: "gpt-4.1-mini", instructions: "Be brief." },
});

const lookup_order = tool({
  description: "Look up an order by its id.",
  inputSchema: z.object({ order_id: z.string() }),
  execute: async ({ order_id }) => `${order_id} has shipped`,
});

export const answer = support.wrap(({ config }, question) =>
  streamText({
    model: openai(config.model),
    system: config.instructions,
    prompt: question,
    tools: { lookup_order },
    stopWhen: stepCountIs(5),
    experimental_telemetry: { isEnabled: true },
  }),
);

const { textStream } = await answer("Where is order A-1042?");
for await (const text of textStream) process.stdout.write(text);
console.log();
