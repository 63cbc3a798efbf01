import { errorText } from "./error-text.js";
import type { RatchetOptions, Warning } from "./types.js";

const QUIET_MS = 60_000;

/** A warning may quote the server or a hook's error, and a terminal acts on control characters. */
function print(message: string): void {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  console.warn(`ratchet: ${message.replace(/(?![\n\t])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, escape)}`);
}

export class Warnings {
  readonly #onError: RatchetOptions["onError"];
  readonly #printedAt = new Map<Warning["code"], number>();
  #heldDrop: string | undefined;

  constructor(onError: RatchetOptions["onError"]) {
    this.#onError = onError;
  }

  warn(code: Warning["code"], message: string): void {
    if (!this.#onError) return this.#print(code, message);
    const warning = Object.assign(new Error(message), { name: "RatchetWarning", code });
    const fallBack = (): void => this.#print(code, message);
    try {
      Promise.resolve(this.#onError(warning)).catch(fallBack);
    } catch {
      fallBack();
    }
  }

  /** Calls a user's synchronous hook. A fault in it becomes a warning and `undefined`. */
  guard<Value>(name: string, hook: () => Value): Value | undefined {
    try {
      const value = hook();
      if (!(value instanceof Promise)) return value;
      // Unhandled, its rejection would end the process.
      value.catch(() => {});
      this.warn("hook", `${name} returned a promise; it must be synchronous.`);
    } catch (error) {
      this.warn("hook", `${name} failed: ${errorText(error)}`);
    }
    return undefined;
  }

  /** The rate limit must not hide the final count of drops. */
  printHeldDrop(): void {
    if (this.#heldDrop) print(this.#heldDrop);
    this.#heldDrop = undefined;
  }

  #print(code: Warning["code"], message: string): void {
    const now = performance.now();
    const quiet = now - (this.#printedAt.get(code) ?? -Infinity) < QUIET_MS;
    if (code === "dropped") this.#heldDrop = quiet ? message : undefined;
    if (quiet) return;
    this.#printedAt.set(code, now);
    print(message);
  }
}
