import { SingleBar } from "cli-progress";
import { formatCount } from "@/lib/platform/core/format";
import { unguarded } from "./printable";

const LOG_INTERVAL_MS = 5000;

const megabytes = (bytes: number): string => `${formatCount(bytes / 1e6)} MB`;

export function createBar(format: string): SingleBar {
  return new SingleBar({
    format,
    stream: unguarded(process.stderr),
    barsize: 24,
    barCompleteChar: "█",
    barIncompleteChar: "░",
    etaBuffer: 1000,
    clearOnComplete: true,
    linewrap: true,
  });
}

/** Passes bytes on, and shows on standard error how many: as a bar, or in a log as a line now and then. */
export async function* withProgress(
  chunks: AsyncIterable<Buffer>,
  label: string,
  total?: number,
): AsyncGenerator<Buffer> {
  const bar = createBar(
    total ? `${label} {bar} {percentage}% of ${megabytes(total)}, {eta_formatted} left` : `${label} {done}`,
  );
  let [done, loggedAt] = [0, Date.now()];
  bar.start(total ?? Infinity, 0, { done: megabytes(0) });
  try {
    for await (const chunk of chunks) {
      yield chunk;
      done += chunk.length;
      if (process.stderr.isTTY) bar.update(done, { done: megabytes(done) });
      else if (Date.now() - loggedAt > LOG_INTERVAL_MS) {
        loggedAt = Date.now();
        console.error(`${label} ${megabytes(done)}${total ? ` of ${megabytes(total)}` : ""}`);
      }
    }
  } finally {
    bar.stop();
  }
}
