import { SECOND } from "@/lib/platform/core/time";

export const MAX_WAIT_SECONDS = 60;

function clientHas(request: Request, etag: string): boolean {
  // A proxy that compresses marks the tag as weak.
  return (request.headers.get("if-none-match") ?? "")
    .split(",")
    .some((tag) => tag.trim().replace(/^W\//, "") === etag);
}

/** How long a client that has this version will wait for another, by RFC 7240. A malformed wish is ignored. */
export function preferredWaitMs(request: Request, etag: string): number {
  const [, seconds] =
    /(?:^|,)\s*wait\s*=\s*"?(\d+)"?\s*(?:$|[,;])/i.exec(request.headers.get("prefer") ?? "") ?? [];
  return seconds && clientHas(request, etag) ? Math.min(Number(seconds), MAX_WAIT_SECONDS) * SECOND : 0;
}

/** Answers 304 when the client has this version, without loading the JSON. */
export async function withEtag(
  request: Request,
  etag: string,
  load: () => Promise<Uint8Array>,
): Promise<Response> {
  const headers = { etag, "cache-control": "private, no-cache" };
  if (clientHas(request, etag)) return new Response(null, { status: 304, headers });
  const json = await load();
  // Given the bytes themselves, a response would copy them, and many answers may share them.
  const body = new ReadableStream({
    start(controller) {
      controller.enqueue(json);
      controller.close();
    },
  });
  return new Response(body, { headers: { "content-type": "application/json", ...headers } });
}
