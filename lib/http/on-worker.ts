import type { TransferListItem } from "node:worker_threads";
import type { Lane, Workers } from "@/lib/platform/core/workers";

/** A request in a form that crosses between threads. */
export interface RouteCall {
  /** As the OpenAPI document has it. */
  path: string;
  id: string;
  url: string;
  method: string;
  headers: [string, string][];
  /** Read and unzipped, unless the route streams its body. */
  body: Uint8Array | ReadableStream<Uint8Array> | null;
}

export interface RouteAnswer {
  status: number;
  headers: [string, string][];
  body: ArrayBuffer | null;
}

/**
 * Has a worker thread answer with the same route, which checks access there too. The whole request goes, since
 * copying a parsed body back would take as long as parsing it.
 */
export async function answerOnWorker(
  workers: Workers,
  lane: Lane,
  { url, method, headers }: Request,
  sent: Pick<RouteCall, "path" | "id" | "body">,
): Promise<Response> {
  const call: RouteCall = { ...sent, url, method, headers: [...headers] };
  const transfer = movable(sent.body) as TransferListItem[];
  const answer = await workers.run(lane, { name: "answerRoute", args: [call] }, transfer);
  const { body, ...head } = answer as RouteAnswer;
  return new Response(body, head);
}

function movable(body: RouteCall["body"]): unknown[] {
  if (!(body instanceof Uint8Array)) return body ? [body] : [];
  // A small buffer shares its memory with others.
  return body.byteLength === body.buffer.byteLength ? [body.buffer] : [];
}
