import type { IncomingMessage, RequestListener } from "node:http";
import { getRequestListener } from "@hono/node-server";
import type { Route } from "@/lib/http/route";
import { loadRoute } from "../load-route";

const ROUTES = [
  "POST /api/v1/traces",
  "POST /api/v1/scores",
  "POST /v1/traces",
  "POST /v1/logs",
  "POST /v1/metrics",
  "GET /api/v1/agents/{id}/config",
  "POST /api/v1/agents/{id}/reports",
  "POST /api/v1/agents/{id}/run-starts",
];

/** An id that needs decoding is left to Next.js, which serves the same routes. */
const PLAIN_ID = /(?<=\/api\/v1\/agents\/)\w[\w.-]*(?=\/)/;

function listenerFor(name: string): RequestListener {
  const [method, path] = name.split(" ") as [string, string];
  let route: Promise<Route> | undefined;
  async function answer(request: Request): Promise<Response> {
    const [id] = PLAIN_ID.exec(request.url) ?? [];
    return (await (route ??= loadRoute(method, path)))(request, {
      params: Promise.resolve(id ? { id } : {}),
    });
  }
  // Its clean-up would close the socket of a sender that is refused in the middle of a body.
  return getRequestListener(answer, {
    hostname: "localhost",
    overrideGlobalObjects: false,
    autoCleanupIncoming: false,
  });
}

const listeners = new Map(ROUTES.map((name) => [name, listenerFor(name)]));

/** The routes that a fleet calls all the time skip Next.js, which costs a small request more than its own work does. */
export function directListener({ method, url = "" }: IncomingMessage): RequestListener | undefined {
  return url.includes("{") ? undefined : listeners.get(`${method} ${url.replace(PLAIN_ID, "{id}")}`);
}
