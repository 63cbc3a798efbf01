import { openai } from "@ai-sdk/openai";
import { Mastra } from "@mastra/core";
import { Agent } from "@mastra/core/agent";
import { createTool } from "@mastra/core/tools";
import { Observability } from "@mastra/observability";
import { OtelExporter } from "@mastra/otel-exporter";
import { Ratchet } from "agent-ratchet-sdk";
import { z } from "zod";

const endpoint = process.env.OTEL_EXPORTER_OTLP_TRACES_ENDPOINT;
const exporter = new OtelExporter({
  provider: { custom: { endpoint, protocol: "http/protobuf" } },
  signals: { logs: false },
});
const observability = new Observability({
  configs: { default: { serviceName: "support", exporters: [exporter] } },
});
const mastra = new Mastra({ observability });
process.once("beforeExit", () => mastra.shutdown());

const support = new Ratchet().agent("support", {
  config: { model: "gpt-4.1-mini", instructions: "Be brief." },
});

const lookup_order = createTool({
  id: "lookup_order",
  description: "Look up an order by its id.",
  inputSchema: z.object({ order_id: z.string() }),
  execute: async ({ order_id }) => `${order_id} has shipped`,
});

export const answer = support.wrap(async ({ config, spanAttributes }, question) => {
  const agent = new Agent({
    id: "support",
    name: "Support",
    model: openai(config.model),
    instructions: config.instructions,
    tools: { lookup_order },
    mastra,
  });
  // Mastra has no tracer provider, so its spans get the run's id from here.
  const { text } = await agent.generate(question, { tracingOptions: { metadata: spanAttributes } });
  return text;
});

console.log(await answer("Where is order A-1042?"));
