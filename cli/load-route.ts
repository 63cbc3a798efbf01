import type { Route } from "@/lib/http/route";

/** A route's handler, for use outside Next.js. `path` is as the OpenAPI document has it. */
export async function loadRoute(method: string, path: string): Promise<Route> {
  const folder = decodeURIComponent(path.slice(1)).replace("{id}", "[id]");
  // The bundler includes every file that fits this pattern, and a thread loads only the routes that it is sent.
  const handlers = await import(`../app/${folder}/route.ts`);
  return handlers[method === "HEAD" ? "GET" : method];
}
