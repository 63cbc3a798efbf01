import { aiSdkSteps, type StreamPart } from "./ai-sdk-steps.js";
import type { Recording } from "./recording.js";
import type { StreamWatch } from "./stream-watch.js";

/** Gives what the caller gets in place of the result: the same object, except for a `ReadableStream`. */
type Follow = (watch: StreamWatch, recording: Recording) => unknown;

const BODY_READERS = ["arrayBuffer", "blob", "bytes", "formData", "json", "text"] as const;

/** Undefined for a result that is no stream, or one that something else is reading. */
export function streamFollower(result: unknown): Follow | undefined {
  if (typeof result !== "object" || result === null) return undefined;
  try {
    return Object.isExtensible(result) ? followerOf(result) : undefined;
  } catch {
    // A proxy or a getter may throw.
    return undefined;
  }
}

function followerOf(result: object): Follow | undefined {
  if (Symbol.asyncIterator in result) {
    // First, since LangChain's ReadableStream is also an iterator, with methods that a relay would lack.
    if ("next" in result && typeof result.next === "function") {
      return (watch) => followIterator(result as AsyncIterator<unknown>, watch);
    }
    if (isUnlocked(result) && result.constructor === ReadableStream) {
      return (watch) => Object.assign(relay(result, watch), ownFields(result));
    }
    // The streams of OpenAI and Anthropic. Other iterables, such as a page of a list, are values.
    if ("toReadableStream" in result)
      return (watch) => followIterable(result as AsyncIterable<unknown>, watch);
  } else if ("bodyUsed" in result) {
    if (result instanceof Response && isUnlocked(result.body) && !result.bodyUsed) {
      return (watch) => followResponse(result, watch);
    }
  } else if ("fullStream" in result && "baseStream" in result && isUnlocked(result.baseStream)) {
    return (watch, recording) => followAiSdk(result as { baseStream: ReadableStream }, watch, recording);
  }
  return undefined;
}

function isUnlocked(value: unknown): value is ReadableStream {
  return value instanceof ReadableStream && !value.locked;
}

function ownFields(value: object): object {
  return Object.fromEntries(Object.entries(value).filter(([name]) => name !== "constructor"));
}

function override(target: object, name: PropertyKey, value: unknown): void {
  Reflect.defineProperty(target, name, { value, configurable: true, writable: true });
}

function followIterator(iterator: AsyncIterator<unknown>, watch: StreamWatch): AsyncIterator<unknown> {
  for (const name of ["next", "throw", "return"] as const) {
    const method = iterator[name]?.bind(iterator);
    if (!method) continue;
    override(iterator, name, (value: unknown) =>
      name === "return" ? watch.cancel(() => method(value)) : watch.read(() => method(value)),
    );
  }
  return iterator;
}

function followIterable(iterable: AsyncIterable<unknown>, watch: StreamWatch): object {
  const iterate = iterable[Symbol.asyncIterator].bind(iterable);
  override(iterable, Symbol.asyncIterator, () => followIterator(iterate(), watch));
  return iterable;
}

/** Changed in place, since a copy would lose the URL, the class and a framework's cookies. */
function followResponse(response: Response, watch: StreamWatch): Response {
  watch.content.isEvents = /^text\/event-stream/i.test(response.headers.get("content-type") ?? "");
  const prototype = Object.getPrototypeOf(response) as object;
  // Where an outer run returns the response of an inner one, the inner run's getter comes first.
  const inner = Object.getOwnPropertyDescriptor(response, "body")?.get;
  const source = (): ReadableStream => inner?.() ?? Reflect.get(prototype, "body", response);
  const clone = response.clone.bind(response);
  let relayed: Response | undefined;
  const relayedResponse = (): Response => (relayed ??= new Response(relay(source(), watch), response));
  Reflect.defineProperty(response, "body", { get: () => relayedResponse().body, configurable: true });
  override(response, "clone", () => relayed?.clone() ?? clone());
  for (const name of BODY_READERS) {
    if (name in response) override(response, name, () => relayedResponse()[name as "text"]());
  }
  return response;
}

/**
 * Every way to read an AI SDK result draws on `baseStream`. Its public streams and promises would not do:
 * to touch one reads the model's whole answer, and runs its tools, whether or not the caller wants it.
 */
function followAiSdk(
  result: { baseStream: ReadableStream },
  watch: StreamWatch,
  recording: Recording,
): object {
  const recordStep = aiSdkSteps(recording);
  result.baseStream = relay(result.baseStream, watch, (chunk) => {
    const { part } = chunk as { part?: StreamPart };
    watch.content.add(part ?? chunk);
    if (part) recordStep(part);
  });
  return result;
}

/** Locks and reads the source only when it is itself read. */
function relay(source: ReadableStream, watch: StreamWatch, take?: (chunk: unknown) => void): ReadableStream {
  let reader: ReadableStreamDefaultReader | undefined;
  let cancelled = false;
  const underlying = {
    type: isByteStream(source) ? "bytes" : undefined,
    async pull(controller: ReadableStreamDefaultController | ReadableByteStreamController): Promise<void> {
      const { done, value } = await watch.read(() => (reader ??= source.getReader()).read(), take);
      if (cancelled) return;
      if (!done) return controller.enqueue(value);
      controller.close();
      if ("byobRequest" in controller) controller.byobRequest?.respond(0);
    },
    async cancel(reason: unknown): Promise<void> {
      cancelled = true;
      await watch.cancel(() => (reader ?? source).cancel(reason).then(() => ({ done: true })));
    },
  };
  return new ReadableStream(underlying as object, { highWaterMark: 0 });
}

function isByteStream(stream: ReadableStream): boolean {
  try {
    stream.getReader({ mode: "byob" }).releaseLock();
    return true;
  } catch {
    return false;
  }
}
