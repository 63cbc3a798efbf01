import type { RouteAnswer, RouteCall } from "@/lib/http/on-worker";
import type { Route } from "@/lib/http/route";

export async function answerRoute({ path, id, url, method, headers, body }: RouteCall): Promise<RouteAnswer> {
  const folder = decodeURIComponent(path.slice(1)).replace("{id}", "[id]");
  // The bundler includes every file that fits this pattern, and a thread loads only the routes that it is sent.
  const handlers = await import(`../../app/${folder}/route.ts`);
  const route: Route = handlers[method === "HEAD" ? "GET" : method];
  const [bytes, stream] = body instanceof Uint8Array ? [body, null] : [undefined, body];
  const request = new Request(url, { method, headers, body: stream, duplex: "half" } as RequestInit);
  const response = await route.answer(
    request,
    { id },
    bytes && Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length),
  );
  return {
    status: response.status,
    headers: [...response.headers],
    body: response.body && (await response.arrayBuffer()),
  };
}
