import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { context, trace } from "@opentelemetry/api";
import { OTLPTraceExporter } from "@opentelemetry/exporter-trace-otlp-proto";
import { resourceFromAttributes } from "@opentelemetry/resources";
import { BatchSpanProcessor, NodeTracerProvider } from "@opentelemetry/sdk-trace-node";
import { AGENTS, liveRun } from "./simulated-runs";

export const SPANS_PER_RUN = 3;
/** As many whole runs as fit the 512 spans of an exporter's default batch. */
export const RUNS_PER_REQUEST = 170;

/** Protobuf bodies with OpenInference attributes, caught from the real exporter so that encoding is not timed. */
export async function simulatedRequests(count: number): Promise<Buffer<ArrayBuffer>[]> {
  const bodies: Buffer<ArrayBuffer>[] = [];
  const catcher = createServer(async (request, response) => {
    bodies.push(Buffer.from(await buffer(request)));
    response.end();
  });
  await once(catcher.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(catcher.address() as AddressInfo).port}`;
  const provider = new NodeTracerProvider({
    resource: resourceFromAttributes({ "service.name": AGENTS[0] }),
    spanProcessors: [new BatchSpanProcessor(new OTLPTraceExporter({ url }))],
  });
  const tracer = provider.getTracer("bench");
  const attributesOf = (kind: string, input: unknown, output: unknown) => ({
    "openinference.span.kind": kind.toUpperCase(),
    "input.value": JSON.stringify(input),
    "output.value": JSON.stringify(output),
  });

  while (bodies.length < count) {
    for (let index = 0; index < RUNS_PER_REQUEST; index++) {
      const run = liveRun(true);
      const root = tracer.startSpan(run.task!, {
        startTime: new Date(run.startedAt!),
        attributes: attributesOf("agent", run.input, run.output),
      });
      for (const { kind, name, startedAt, durationMs, input, output, model, usage } of run.steps!) {
        const attributes = {
          ...attributesOf(kind, input, output),
          "llm.model_name": model ?? undefined,
          "llm.token_count.prompt": usage?.inputTokens ?? undefined,
          "llm.token_count.completion": usage?.outputTokens ?? undefined,
        };
        tracer
          .startSpan(
            name!,
            { startTime: new Date(startedAt!), attributes },
            trace.setSpan(context.active(), root),
          )
          .end(new Date(Date.parse(startedAt!) + durationMs!));
      }
      root.end(new Date(Date.parse(run.startedAt!) + run.durationMs));
    }
    await provider.forceFlush();
  }
  await provider.shutdown();
  catcher.close();
  return bodies;
}
