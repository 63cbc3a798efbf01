/** Under the 30 s after which many proxies give up. */
const LONGEST_SECONDS = 28;
const SHORTENED_FOR_MS = 600_000;

/** How long a poll asks to wait. Each cut halves it, until it suits the proxy or reaches 0. */
export class WaitLength {
  #longest = LONGEST_SECONDS;
  #cutAt = 0;

  /** Jittered, so that a fleet that was woken together does not keep coming back together. */
  seconds(now: number): number {
    if (now - this.#cutAt > SHORTENED_FOR_MS) this.#longest = LONGEST_SECONDS;
    return Math.round(this.#longest * (0.75 + Math.random() / 4));
  }

  shorten(now: number): void {
    this.#longest = Math.floor(this.#longest / 2);
    this.#cutAt = now;
  }
}
