import type { RouteAnswer, RouteCall } from "@/lib/http/on-worker";
import { loadRoute } from "../load-route";

export async function answerRoute({ path, id, url, method, headers, body }: RouteCall): Promise<RouteAnswer> {
  const route = await loadRoute(method, path);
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
