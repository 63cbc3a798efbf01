import { statSync } from "node:fs";
import { UsageError } from "./usage-error";

/** Output is written as it comes, so an interruption would leave neither the input nor all results. */
export function checkOutput(source: string, output: string | undefined): void {
  const [from, to] = [source, output].map((file) =>
    file && file !== "-" ? statSync(file, { throwIfNoEntry: false, bigint: true }) : undefined,
  );
  if (from?.isFile() && from.dev === to?.dev && from.ino === to.ino) {
    throw new UsageError(`--output would overwrite ${source}. Name another file.`);
  }
}
