import { Readable } from "node:stream";

/** Streams text as a file, pulling the next part only when the client has taken the last. */
export function download(parts: AsyncIterable<string>, fileName: string, contentType: string): Response {
  return new Response(Readable.toWeb(Readable.from(parts, { objectMode: false })) as ReadableStream, {
    headers: {
      "content-type": contentType,
      "content-disposition": `attachment; filename="${fileName}"`,
      "cache-control": "no-store",
    },
  });
}

export async function* jsonLines(items: AsyncIterable<unknown>): AsyncGenerator<string> {
  for await (const item of items) yield `${JSON.stringify(item)}\n`;
}
