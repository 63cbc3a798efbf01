import { STATUS_CODES } from "node:http";
import type { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import type { Dispatcher } from "undici";
import { parseJson, stringifyJson } from "@/lib/platform/core/json";
import { connectionFault, outboundRequest } from "@/lib/platform/core/outbound";

type Reply = Dispatcher.ResponseData;

const DEFAULT_URL = "http://127.0.0.1:4400";

/** Calls a route under /api/v1 with JSON. A refusal throws with the server's message. */
export async function request<Answer>(method: string, path: string, body?: unknown): Promise<Answer> {
  return readAnswer(
    await send(method, path, body === undefined ? null : stringifyJson(body), "application/json"),
  );
}

/** Sends a file no faster than the server takes it. */
export async function upload<Answer>(path: string, file: Readable): Promise<Answer> {
  return readAnswer(await send("POST", path, file, "application/octet-stream"));
}

/** An answer's bytes, which arrive no faster than they are taken. */
export async function download(path: string): Promise<AsyncIterable<Buffer>> {
  return received(await send("GET", path, null, "application/json"));
}

function serverUrl(): string {
  const url = process.env.RATCHET_URL?.trim() || DEFAULT_URL;
  if (!/^https?:\/\//i.test(url) || !URL.canParse(url)) {
    throw new Error(`RATCHET_URL must be an http or https URL, such as ${DEFAULT_URL}.`);
  }
  return url.replace(/\/+$/, "");
}

function authorization(): string {
  const key = process.env.RATCHET_KEY?.trim() || process.env.RATCHET_ADMIN_KEY?.trim();
  if (!key) throw new Error("Set RATCHET_KEY to a key. An operator can make one under Settings, Keys.");
  if (!/^[\x20-\x7e]+$/.test(key)) throw new Error("The key has characters that no key has. Copy it again.");
  return `Bearer ${key}`;
}

async function send(
  method: string,
  path: string,
  body: Readable | string | null,
  type: string,
): Promise<Reply> {
  const url = new URL(`${serverUrl()}/api/v1${path}`);
  const headers = { authorization: authorization(), "content-type": type };
  let unreadable: unknown;
  // Not the stream itself, which a failed connection would destroy with an error that looks like the file's.
  async function* chunksOf(file: Readable): AsyncGenerator<Buffer> {
    try {
      yield* file;
    } catch (error) {
      throw (unreadable = error);
    }
  }
  const file = typeof body === "string" ? null : body?.on("error", () => {});
  const response = await outboundRequest(url, {
    method,
    headers,
    body: file ? (chunksOf(file) as unknown as Readable) : body,
  }).catch((error) => {
    file?.destroy();
    throw unreadable ?? unreachable(error, url);
  });
  // The server may answer before it has the whole body, and then needs no more of it.
  response.body.on("close", () => file?.destroy());
  if (response.statusCode === 200) return response;
  const { error } = await readAnswer<{ error?: { message?: string } }>(response);
  throw error?.message ? new Error(error.message) : notRatchet(response);
}

async function* received(response: Reply): AsyncGenerator<Buffer> {
  try {
    yield* response.body;
  } catch (cause) {
    throw new Error("The connection to Ratchet broke before its answer was complete.", { cause });
  }
}

async function readAnswer<Answer>(response: Reply): Promise<Answer> {
  const body = await text(received(response));
  try {
    return parseJson(body);
  } catch {
    throw notRatchet(response);
  }
}

function notRatchet({ statusCode }: Reply): Error {
  return new Error(
    `The answer, ${statusCode} ${STATUS_CODES[statusCode]}, is not one of Ratchet's. Check RATCHET_URL, and any proxy on the way.`,
  );
}

function unreachable(cause: unknown, url: URL): Error {
  const reason = connectionFault(cause, url);
  return new Error(
    reason === "ECONNRESET" || reason === "EPIPE"
      ? `The connection to ${url.origin} broke before Ratchet answered.`
      : `Cannot reach Ratchet at ${url.origin} (${reason}). Start it with "ratchet serve", or set RATCHET_URL.`,
    { cause },
  );
}
