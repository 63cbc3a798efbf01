import { isUtf8 } from "node:buffer";
import { promisify } from "node:util";
import { gunzip } from "node:zlib";
import iconv from "iconv-lite";
import { Refusal } from "@/lib/platform/core/errors";
import { parseJson, stringifyJson } from "@/lib/platform/core/json";
import { holdBytes } from "./admission";

const MB = 1024 * 1024;
export const MAX_BATCH_BYTES = 32 * MB;
export const MAX_JSON_BYTES = 4 * MB;

export function mediaType(request: Request): string {
  return (request.headers.get("content-type") ?? "").split(";")[0]!.trim().toLowerCase();
}

function tooLarge(limit: number): Refusal {
  return new Refusal(
    "too_large",
    `The body is over the limit of ${limit / MB} MB, as sent or once unzipped.`,
  );
}

/** Reads a body, unzipped. It is measured as it streams, since a sender need not declare a length. */
export async function readBytes(request: Request, limit: number): Promise<Buffer> {
  const encoding = request.headers.get("content-encoding")?.trim().toLowerCase() || "identity";
  if (encoding !== "identity" && encoding !== "gzip") {
    throw new Refusal(
      "unsupported_media_type",
      `Content-Encoding "${encoding}" is not supported; use gzip or none.`,
    );
  }
  if (Number(request.headers.get("content-length")) > limit) throw tooLarge(limit);
  const sent = request.body ? await readUpTo(request, limit) : Buffer.alloc(0);
  if (encoding === "identity") return sent;
  // A gzip file ends with its unzipped size, which is held before any of it is made.
  const refusal = holdBytes(
    request,
    sent.length >= 4 ? Math.min(sent.readUInt32LE(sent.length - 4), limit) : 0,
  );
  if (refusal) throw refusal;
  try {
    return await promisify(gunzip)(sent, { maxOutputLength: limit });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw code === "ERR_BUFFER_TOO_LARGE"
      ? tooLarge(limit)
      : new Refusal("invalid", `The body could not be read as gzip: ${message}`);
  }
}

function readUpTo(request: Request, limit: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const parts: Uint8Array[] = [];
    let size = 0;
    let refusal: Refusal | null = null;
    // Past a limit the refusal goes out at once, and the rest is read and dropped. Cancelling would
    // close the socket under the answer, and stopping would block the sender's next request on it.
    const write = (part: Uint8Array): void => {
      refusal ??= (size += part.length) > limit ? tooLarge(limit) : holdBytes(request, part.length);
      if (!refusal) return void parts.push(part);
      parts.length = 0;
      reject(refusal);
    };
    request.body!.pipeTo(new WritableStream({ write })).then(
      () => resolve(Buffer.concat(parts)),
      () => reject(new Refusal("invalid", "The body ended before it was complete.")),
    );
  });
}

/** JSON is UTF-8 by its standard, but shells and editors on Windows also send UTF-16 and their code page. */
export function decodeText(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder("utf-16le").decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder("utf-16be").decode(bytes);
  const text = new TextDecoder().decode(bytes);
  // Broken UTF-8 still has some whole characters beyond ASCII. A code page read as UTF-8 has none.
  return isUtf8(bytes) || /[^\0-\x7f\uFFFD]/.test(text) ? text : iconv.decode(bytes, "windows-1252");
}

export function textOf(request: Request, bytes: Buffer): string {
  const type = mediaType(request);
  // curl and fetch label a body as a form or as plain text unless told otherwise.
  if (!/^$|json|^text\/plain$|^application\/x-www-form-urlencoded$/.test(type)) {
    throw new Refusal(
      "unsupported_media_type",
      `Content-Type "${type}" is not supported here; send application/json.`,
    );
  }
  return decodeText(bytes);
}

/** `Response.json` cannot write a bigint. */
export function jsonResponse(value: unknown, headers: Record<string, string>): Response {
  return new Response(stringifyJson(value), { headers: { "content-type": "application/json", ...headers } });
}

/** An empty body reads as an empty object, for the routes whose fields are all optional. */
export function jsonOf(request: Request, bytes: Buffer): unknown {
  const text = textOf(request, bytes);
  try {
    return text.trim() === "" ? {} : parseJson(text);
  } catch (error) {
    throw new Refusal("invalid", `The body is not valid JSON: ${(error as Error).message}`);
  }
}
