import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import type { ReadableStream } from "node:stream/web";
import { createGunzip } from "node:zlib";
import { isRefusal, Refusal } from "@/lib/core/errors";

const MB = 1024 * 1024;
export const MAX_BATCH_BYTES = 32 * MB;
const MAX_JSON_BYTES = 4 * MB;

export function mediaType(request: Request): string {
  return (request.headers.get("content-type") ?? "").split(";")[0]!.trim().toLowerCase();
}

/** Reads a body, unzipped. It is measured as it streams, since a sender need not declare a length. */
export async function readBytes(request: Request, limit: number): Promise<Buffer> {
  const tooLarge = () =>
    new Refusal("too_large", `The body is over the limit of ${limit / MB} MB, as sent or once unzipped.`);
  const encoding = request.headers.get("content-encoding")?.trim().toLowerCase() || "identity";
  if (encoding !== "identity" && encoding !== "gzip") {
    throw new Refusal(
      "unsupported_media_type",
      `Content-Encoding "${encoding}" is not supported; use gzip or none.`,
    );
  }
  if (Number(request.headers.get("content-length")) > limit) throw tooLarge();
  if (!request.body) return Buffer.alloc(0);

  async function* capped(source: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    let size = 0;
    for await (const chunk of source) {
      if ((size += chunk.length) > limit) throw tooLarge();
      yield chunk;
    }
  }
  const parts: Uint8Array[] = [];
  const collect = async (source: AsyncIterable<Uint8Array>) => {
    for await (const chunk of capped(source)) parts.push(chunk);
  };

  // Cancelling the body would close the socket before the refusal could be sent.
  const sent = (request.body as ReadableStream<Uint8Array>).values({ preventCancel: true });
  try {
    if (encoding === "gzip") await pipeline(Readable.from(capped(sent)), createGunzip(), collect);
    else await collect(sent);
  } catch (error) {
    if (isRefusal(error)) throw error;
    if (parts.reduce((size, part) => size + part.length, 0) > limit - MB) throw tooLarge();
    throw new Refusal(
      "invalid",
      `The body could not be read${encoding === "gzip" ? " as gzip" : ""}: ${(error as Error).message}`,
    );
  }
  return Buffer.concat(parts);
}

/** JSON is UTF-8 by its standard, but shells and editors on Windows also send UTF-16 and their code page. */
export function decodeText(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder("utf-16le").decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder("utf-16be").decode(bytes);
  return new TextDecoder().decode(bytes);
}

export async function readText(request: Request, limit: number): Promise<string> {
  const type = mediaType(request);
  // curl and fetch label a body as a form or as plain text unless told otherwise.
  if (!/^$|json|^text\/plain$|^application\/x-www-form-urlencoded$/.test(type)) {
    throw new Refusal(
      "unsupported_media_type",
      `Content-Type "${type}" is not supported here; send application/json.`,
    );
  }
  return decodeText(await readBytes(request, limit));
}

/** An empty body reads as an empty object, for the routes whose fields are all optional. */
export async function readJson(request: Request): Promise<unknown> {
  const text = await readText(request, MAX_JSON_BYTES);
  try {
    return text.trim() === "" ? {} : JSON.parse(text);
  } catch (error) {
    throw new Refusal("invalid", `The body is not valid JSON: ${(error as Error).message}`);
  }
}
