import { errorText } from "./error-text.js";
import { MAX_VALUE_CHARS, snapshot } from "./snapshot.js";

/** The fields read from the chunks of the AI SDK, OpenAI and Anthropic. Any may be missing or of another type. */
interface Chunk {
  type?: unknown;
  text?: unknown;
  textDelta?: unknown;
  delta?: string | { text?: unknown };
  choices?: { delta?: { content?: unknown } }[];
  error?: unknown;
  errorText?: unknown;
  finishReason?: unknown;
}

const OPENING_TYPES = new Set<unknown>(["start", "start-step", "text-start"]);

/** What a stream's chunks add up to, in bounded memory. */
export class StreamContent {
  error: string | undefined;
  /** False while only the markers that the AI SDK sends ahead of the model's answer have come. */
  begun = false;
  /** Whether bytes are server-sent events. */
  isEvents = false;
  #text = "";
  #partialLine = "";
  #bytes = 0;
  #isBinary = false;
  readonly #decoder = new TextDecoder("utf-8", { fatal: true });
  readonly #others: unknown[] = [];
  readonly #budget = { chars: MAX_VALUE_CHARS };

  get output(): unknown {
    if (this.#isBinary) return `[${this.#bytes} bytes]`;
    if (this.#text !== "") return snapshot(this.#text);
    return this.#others.length > 0 ? this.#others : undefined;
  }

  add(chunk: unknown): void {
    if (chunk instanceof Uint8Array) return this.#addBytes(chunk);
    const fields = Object(chunk) as Chunk;
    if (OPENING_TYPES.has(fields.type)) return;
    this.begun = true;
    if (fields.type === "error") this.error ??= errorText(fields.error ?? fields.errorText ?? chunk);
    if (fields.finishReason === "error") this.error ??= "The model's stream ended with an error";
    const text = typeof chunk === "string" ? chunk : textOf(fields);
    if (typeof text === "string") {
      if (this.#text.length <= MAX_VALUE_CHARS) this.#text += text.slice(0, MAX_VALUE_CHARS);
    } else if (this.#text === "" && this.#budget.chars > 0) {
      this.#others.push(snapshot(chunk, this.#budget) ?? null);
    }
  }

  #addBytes(bytes: Uint8Array): void {
    this.#bytes += bytes.byteLength;
    if (this.#isBinary) return;
    let text: string;
    try {
      text = this.#decoder.decode(bytes, { stream: true });
    } catch {
      this.#isBinary = this.begun = true;
      return;
    }
    if (!this.isEvents) return this.add(text);
    const lines = (this.#partialLine + text).split("\n");
    this.#partialLine = lines.pop()!.slice(0, MAX_VALUE_CHARS);
    for (const line of lines) {
      const data = /^data: ?(.*)/.exec(line)?.[1];
      if (data && data !== "[DONE]") this.add(parseEvent(data));
    }
  }
}

function textOf({ type, text, textDelta, delta, choices }: Chunk): unknown {
  if (type === "text-delta" || type === "response.output_text.delta") return text ?? textDelta ?? delta;
  return typeof delta === "object" ? delta?.text : choices?.[0]?.delta?.content;
}

function parseEvent(data: string): unknown {
  try {
    return /^["{]/.test(data) ? JSON.parse(data) : data;
  } catch {
    return data;
  }
}
