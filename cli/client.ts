import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { parseJson, stringifyJson } from "@/lib/platform/core/json";

const DEFAULT_URL = "http://127.0.0.1:4400";

/** Calls a route under /api/v1 with JSON. A refusal throws with the server's message. */
export async function request<Answer>(method: string, path: string, body?: unknown): Promise<Answer> {
  const json = Readable.from(body === undefined ? [] : [stringifyJson(body)]);
  return readAnswer(await send(method, path, json, "application/json"));
}

/** Sends a file no faster than the server takes it. */
export async function upload<Answer>(path: string, file: Readable): Promise<Answer> {
  return readAnswer(await send("POST", path, file, "application/octet-stream"));
}

/** An answer's bytes, which arrive no faster than they are taken. */
export async function download(path: string): Promise<AsyncIterable<Buffer>> {
  return received(await send("GET", path, Readable.from([]), "application/json"));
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

// Not fetch, which gives up on an answer after five minutes: a large import takes longer.
async function send(method: string, path: string, body: Readable, type: string): Promise<IncomingMessage> {
  const url = new URL(`${serverUrl()}/api/v1${path}`);
  const headers = { authorization: authorization(), "content-type": type };
  const outgoing = (url.protocol === "https:" ? https : http).request(url, { method, headers });
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    outgoing.on("response", resolve).on("error", (error) => reject(connectionFault(error, url.origin)));
    body.on("error", (error) => {
      reject(error);
      outgoing.destroy();
    });
    body.pipe(outgoing);
  });
  // The server may answer before it has the whole body, and then needs no more of it.
  response.on("close", () => {
    body.destroy();
    if (!outgoing.writableFinished) outgoing.destroy();
  });
  if (response.statusCode === 200) return response;
  const { error } = await readAnswer<{ error?: { message?: string } }>(response);
  throw error?.message ? new Error(error.message) : notRatchet(response);
}

async function* received(response: IncomingMessage): AsyncGenerator<Buffer> {
  try {
    yield* response;
  } catch (cause) {
    throw new Error("The connection to Ratchet broke before its answer was complete.", { cause });
  }
}

async function readAnswer<Answer>(response: IncomingMessage): Promise<Answer> {
  const body = await text(received(response));
  try {
    return parseJson(body);
  } catch {
    throw notRatchet(response);
  }
}

function notRatchet({ statusCode, statusMessage }: IncomingMessage): Error {
  return new Error(
    `The answer, ${statusCode} ${statusMessage}, is not one of Ratchet's. Check RATCHET_URL, and any proxy on the way.`,
  );
}

function connectionFault(cause: NodeJS.ErrnoException, origin: string): Error {
  return new Error(
    cause.code === "ECONNRESET" || cause.code === "EPIPE"
      ? `The connection to ${origin} broke before Ratchet answered.`
      : `Cannot reach Ratchet at ${origin} (${cause.code ?? cause.message}). Start it with "ratchet serve", or set RATCHET_URL.`,
    { cause },
  );
}
