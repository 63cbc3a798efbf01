import { jsonResponse } from "./body";

/** Answers 304 when the client has this version, without loading the body. */
export async function withEtag(
  request: Request,
  etag: string,
  load: () => Promise<unknown>,
): Promise<Response> {
  const headers = { etag, "cache-control": "private, no-cache" };
  // A proxy that compresses marks the tag as weak.
  const known = (request.headers.get("if-none-match") ?? "")
    .split(",")
    .map((tag) => tag.trim().replace(/^W\//, ""));
  return known.includes(etag)
    ? new Response(null, { status: 304, headers })
    : jsonResponse(await load(), headers);
}
