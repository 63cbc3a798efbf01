import { log } from "@/lib/platform/core/log";
import { countRequest } from "./prometheus";

export type Handler = (request: Request, segment: { params: Promise<object> }) => Promise<Response>;

const ID_SEGMENT = /^(\/api\/v1\/[^/]+|\/ofrep\/v1\/evaluate\/flags)\/[^/]+/;

/** The path as the OpenAPI document has it. Next does not tell a handler its own. */
export function templateOf(request: Request, params: object | undefined): string {
  const { pathname } = new URL(request.url);
  return params && "id" in params ? pathname.replace(ID_SEGMENT, "$1/{id}") : pathname;
}

const waitedMs = new WeakMap<Request, number>();

/** Leaves a wait that the client asked for out of the request's duration. */
export async function untimed<T>(request: Request, waiting: Promise<T>): Promise<T> {
  const start = performance.now();
  const result = await waiting;
  waitedMs.set(request, performance.now() - start);
  return result;
}

/** Counts and logs each answer. Nothing that a client wrote is kept: no id, query, header or body. */
export function observe(handler: Handler): Handler {
  // Worked out once, so that no client can add to the labels.
  let route: string | undefined;
  return async (request, segment) => {
    const start = performance.now();
    const response = await handler(request, segment);
    const ms = performance.now() - start - (waitedMs.get(request) ?? 0);
    const [{ method }, { status }] = [request, response];
    route ??= templateOf(request, await segment.params);
    countRequest(method, route, status, ms / 1000);
    const line = { method, route, status, durationMs: Math.round(ms * 10) / 10 };
    if (status >= 429) log.warn(line, "Refused a request");
    else log.debug(line, "Answered a request");
    return response;
  };
}
