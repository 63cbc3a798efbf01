import { errorText } from "./error-text.js";
import type { Recording } from "./recording.js";
import type { Notice } from "./run-starts.js";
import { StreamContent } from "./stream-content.js";

const IDLE_MS = 10_000;

export interface StreamEnding {
  /** On the clock of `performance.now()`, as is `firstChunkAt`. */
  at: number;
  firstChunkAt: number | undefined;
  output: unknown;
  error: string | undefined;
  cutShort: "cancelled" | "abandoned" | undefined;
}

interface StreamWatchOptions {
  recording: Recording;
  notice: Notice | undefined;
  open: Set<StreamWatch> | undefined;
  onEnd(ending: StreamEnding): void;
}

/** Keeps a run open while its caller reads its stream. It never reads ahead. */
export class StreamWatch {
  readonly content = new StreamContent();
  /** Dropped at the end, so that a stream that is kept does not keep its run. */
  #run: StreamWatchOptions | undefined;
  #timer: NodeJS.Timeout | undefined;
  #reads = 0;
  #cancelled = false;
  #idleSince = 0;
  #firstChunkAt: number | undefined;

  constructor(options: StreamWatchOptions) {
    this.#run = options;
  }

  start(): void {
    this.#run?.open?.add(this);
    this.#timer = setTimeout(() => this.endIfIdle(), IDLE_MS).unref();
    this.#countReads(0);
  }

  /** Does one read as part of the run. */
  async read<Read extends { done?: boolean; value?: unknown }>(
    next: () => Promise<Read>,
    take = (chunk: unknown): void => this.content.add(chunk),
  ): Promise<Read> {
    if (!this.#run) return next();
    this.#countReads(1);
    try {
      const read = await this.#run.recording.enter(next);
      if (read.done) this.#end(performance.now());
      else if (this.#run) this.#note(read.value, take);
      return read;
    } catch (error) {
      this.content.error ??= errorText(error);
      this.#end(performance.now());
      throw error;
    } finally {
      this.#countReads(-1);
    }
  }

  /** Does what stops the stream as part of the run, whose steps may end in a `finally`. */
  cancel<Read extends { done?: boolean }>(stop: () => Promise<Read>): Promise<Read> {
    this.#cancelled = true;
    return this.read(stop);
  }

  /** The wait for a caller that has gone is not part of the run's duration. */
  endIfIdle(): void {
    if (this.#reads === 0) this.#end(this.#idleSince, "abandoned");
  }

  #note(chunk: unknown, take: (chunk: unknown) => void): void {
    try {
      take(chunk);
    } catch {
      // A chunk that cannot be recorded must still reach the caller.
    }
    if (this.content.begun) this.#firstChunkAt ??= performance.now();
  }

  #countReads(change: number): void {
    if (!this.#run) return;
    this.#reads += change;
    if (this.#run.notice) this.#run.notice.idle = this.#reads === 0;
    if (this.#reads > 0) return;
    this.#idleSince = performance.now();
    this.#timer?.refresh();
  }

  #end(at: number, reason?: "abandoned"): void {
    const run = this.#run;
    if (!run) return;
    this.#run = undefined;
    clearTimeout(this.#timer);
    run.open?.delete(this);
    const { output, error } = this.content;
    const cutShort = this.#cancelled ? "cancelled" : reason;
    run.onEnd({ at, firstChunkAt: this.#firstChunkAt, output, error, cutShort });
  }
}
