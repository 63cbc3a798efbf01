import type { IncomingMessage, RequestListener } from "node:http";
import { getRequestListener } from "@hono/node-server";
import type { Route } from "@/lib/http/route";
import { loadRoute } from "../load-route";

const PATHS = ["/api/v1/traces", "/api/v1/scores", "/v1/traces", "/v1/logs", "/v1/metrics"];

function listenerFor(path: string): RequestListener {
  let route: Promise<Route> | undefined;
  return getRequestListener(
    async (request) => (await (route ??= loadRoute("POST", path)))(request, { params: Promise.resolve({}) }),
    // Its clean-up would close the socket of a sender that is refused in the middle of a body.
    { hostname: "localhost", overrideGlobalObjects: false, autoCleanupIncoming: false },
  );
}

const listeners = new Map(PATHS.map((path) => [path, listenerFor(path)]));

/** The routes that a fleet sends to are called directly, since Next.js costs a small batch more than storing it. */
export function ingestListener({ method, url = "" }: IncomingMessage): RequestListener | undefined {
  return method === "POST" ? listeners.get(url) : undefined;
}
