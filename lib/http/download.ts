import { stringifyJson } from "@/lib/platform/core/json";

/** Streams text as a file, pulling the next part only when the client has taken the last. */
export function download(parts: AsyncIterable<string>, fileName: string, contentType: string): Response {
  const [source, encoder] = [parts[Symbol.asyncIterator](), new TextEncoder()];
  const body = new ReadableStream<Uint8Array>({
    async pull(controller) {
      const { done, value } = await source.next();
      if (done) controller.close();
      else controller.enqueue(encoder.encode(value));
    },
    cancel: async () => void (await source.return?.()),
  });
  return new Response(body, {
    headers: {
      "content-type": contentType,
      "content-disposition": `attachment; filename="${fileName}"`,
      "cache-control": "no-store",
    },
  });
}

export async function* jsonLines(items: AsyncIterable<unknown>): AsyncGenerator<string> {
  for await (const item of items) yield `${stringifyJson(item)}\n`;
}
