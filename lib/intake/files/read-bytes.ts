import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { isRefusal, Refusal } from "@/lib/platform/core/errors";
import { peek } from "./peek";

type Source = ReadableStreamDefaultReader<Uint8Array>;

/** The bytes of an upload, unzipped if they start as gzip does. */
export async function* readBytes(source: Source): AsyncGenerator<Uint8Array> {
  const [head, bytes] = await peek(received(source), 2);
  if (Buffer.concat(head).toString("hex", 0, 2) !== "1f8b") return yield* bytes;
  try {
    // A fault in any stage surfaces where the last one is read.
    yield* pipeline(bytes, createGunzip({ chunkSize: 65_536 }), () => {});
  } catch (error) {
    throw isRefusal(error)
      ? error
      : new Refusal("invalid", `The file could not be read as gzip: ${(error as Error).message}.`);
  }
}

async function* received(source: Source): AsyncGenerator<Uint8Array> {
  try {
    for (let next = await source.read(); !next.done; next = await source.read()) yield next.value;
  } catch {
    throw new Refusal("invalid", "The upload ended before it was complete.");
  }
}

/** Cancelling would close the socket under the answer, and a browser reads none until it has sent all. */
export async function discardRest(source: Source): Promise<void> {
  while (!(await source.read().catch(() => ({ done: true }))).done);
}
