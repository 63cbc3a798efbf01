import { Refusal } from "@/lib/platform/core/errors";
import { decodeRequest, encodeReply } from "@/lib/intake/otlp/protobuf";
import { MAX_BATCH_BYTES, mediaType, readBytes, readText } from "./body";

const PROTOBUF = "application/x-protobuf";
const GRPC_CODES: Record<number, number> = { 401: 16, 403: 7, 413: 8, 429: 8, 500: 13, 503: 14 };
const INVALID_ARGUMENT = 3;

const isProtobuf = (request: Request): boolean => /^application\/(x-)?protobuf$/.test(mediaType(request));

export async function readOtlp(request: Request): Promise<unknown> {
  if (isProtobuf(request)) return decodeRequest(await readBytes(request, MAX_BATCH_BYTES));
  const text = await readText(request, MAX_BATCH_BYTES);
  // Python's encoder writes NaN bare, which is no JSON.
  const quoted = text.replace(/("doubleValue"\s*:\s*)(NaN|-?Infinity)/g, '$1"$2"');
  try {
    return JSON.parse(quoted);
  } catch (error) {
    throw new Refusal("invalid", `The body is not valid JSON: ${(error as Error).message}`);
  }
}

/** Answers in the request's encoding. */
export function otlpAnswer(request: Request, rejected: string[]): Response {
  const errorMessage = [...new Set(rejected)].join("; ");
  const answer =
    rejected.length > 0 ? { partialSuccess: { rejectedSpans: rejected.length, errorMessage } } : {};
  return isProtobuf(request)
    ? new Response(encodeReply("Answer", answer), { headers: { "content-type": PROTOBUF } })
    : Response.json(answer);
}

/** OTLP's errors are a `google.rpc.Status`. In JSON, Ratchet's own form stands beside it. */
export async function otlpError(response: Response, request: Request): Promise<Response> {
  const { status, headers } = response;
  const { error } = await response.json();
  const failure = { code: GRPC_CODES[status] ?? INVALID_ARGUMENT, message: error.message };
  if (!isProtobuf(request)) return Response.json({ ...failure, error }, { status, headers });
  return new Response(encodeReply("Failure", failure), {
    status,
    headers: { ...Object.fromEntries(headers), "content-type": PROTOBUF },
  });
}
