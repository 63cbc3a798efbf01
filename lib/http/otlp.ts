import { z } from "zod";
import type { Context } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";
import { decodeRequest, encodeReply, type Signal } from "@/lib/intake/otlp/protobuf";
import { parseLenientJson } from "@/lib/platform/core/json-lenient";
import { mediaType, textOf } from "./body";
import { route, type Route } from "./route";

const PROTOBUF = "application/x-protobuf";
const GRPC_CODES: Record<number, number> = { 401: 16, 403: 7, 413: 8, 429: 8, 500: 13, 503: 14 };
const INVALID_ARGUMENT = 3;
const REJECTED_COUNTS = { trace: "rejectedSpans", logs: "rejectedLogRecords", metrics: "rejectedDataPoints" };

const isProtobuf = (request: Request): boolean => /^application\/(x-)?protobuf$/.test(mediaType(request));

/** The route of one signal. `ingest` gives a message for each item that it rejects. */
export function otlpRoute(
  signal: Signal,
  summary: string,
  ingest: (context: Context, request: unknown) => Promise<string[]>,
): Route {
  return route({
    summary,
    access: "send",
    scopedBy: "handler",
    isBulk: true,
    holdsRuns: true,
    rawBody: { "application/json": z.looseObject({}), [PROTOBUF]: z.unknown() },
    answer: z.object({
      partialSuccess: z.object({ [REJECTED_COUNTS[signal]]: z.int(), errorMessage: z.string() }).optional(),
    }),
    otherType: PROTOBUF,
    restate: otlpError,
    handle: async ({ request, bytes, context }) =>
      otlpAnswer(request, signal, await ingest(context, readOtlp(request, bytes, signal))),
  });
}

function readOtlp(request: Request, bytes: Buffer, signal: Signal): unknown {
  if (isProtobuf(request)) return decodeRequest(bytes, signal);
  const text = textOf(request, bytes);
  if (text === "") return {};
  try {
    return parseLenientJson(text);
  } catch (error) {
    throw new Refusal("invalid", `The body is not valid JSON: ${(error as Error).message}`);
  }
}

/** Answers in the request's encoding. */
function otlpAnswer(request: Request, signal: Signal, rejected: string[]): Response {
  const errorMessage = [...new Set(rejected)].join("; ");
  const count = isProtobuf(request) ? "rejected" : REJECTED_COUNTS[signal];
  const answer = rejected.length > 0 ? { partialSuccess: { [count]: rejected.length, errorMessage } } : {};
  return isProtobuf(request)
    ? new Response(encodeReply("Answer", answer), { headers: { "content-type": PROTOBUF } })
    : Response.json(answer);
}

/** OTLP's errors are a `google.rpc.Status`. In JSON, Ratchet's own form stands beside it. */
async function otlpError(response: Response, request: Request): Promise<Response> {
  const { status, headers } = response;
  const { error } = await response.json();
  const failure = { code: GRPC_CODES[status] ?? INVALID_ARGUMENT, message: error.message };
  if (!isProtobuf(request)) return Response.json({ ...failure, error }, { status, headers });
  return new Response(encodeReply("Failure", failure), {
    status,
    headers: { ...Object.fromEntries(headers), "content-type": PROTOBUF },
  });
}
