import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir, totalmem } from "node:os";
import path from "node:path";
import { printTable } from "../markdown-table";
import { contention } from "./contention";
import { diagnosis } from "./diagnosis";
import { fleet } from "./fleet";
import { fleetPage } from "./fleet-page";
import { footprint } from "./footprint";
import { ingest } from "./ingest";
import { installedSize } from "./installed-size";
import { largeFile } from "./large-file";
import { metrics } from "./metrics";
import { otlp } from "./otlp";
import { polling } from "./polling";
import { postgres } from "./postgres";
import { figure, HEADER, toCells, type Row } from "./result";
import { scale } from "./scale";
import { stalls } from "./stalls";
import { wrapper } from "./wrapper";

const ROWS: Record<string, Row> = {
  ingest,
  fleet,
  postgres,
  otlp,
  footprint,
  wrapper,
  metrics,
  scale,
  contention,
  diagnosis,
  stalls,
  polling,
  "fleet-page": fleetPage,
  import: largeFile,
  size: installedSize,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(ROWS);
if (!names.every((name) => Object.hasOwn(ROWS, name))) {
  console.error(`Usage: npm run bench -- [${Object.keys(ROWS).join("] [")}]`);
  process.exit(2);
}
if (process.platform !== "linux" || process.env.RATCHET_DATABASE_URL) {
  console.error(
    "The bench reads memory from /proc and starts its own databases: run it on Linux, without RATCHET_DATABASE_URL.",
  );
  process.exit(2);
}

const root = mkdtempSync(path.join(tmpdir(), "ratchet-bench-"));
process.on("exit", () => rmSync(root, { recursive: true, force: true, maxRetries: 3 }));
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));

const lines: string[][] = [];
for (const name of names) {
  console.error(`Measuring ${name}…`);
  const folder = mkdtempSync(path.join(root, `${name}-`));
  try {
    const measured = (await ROWS[name]!(folder)).map(toCells);
    for (const cells of measured) console.error(`  ${cells.join(" | ")}`);
    lines.push(...measured);
  } catch (error) {
    console.error(error);
    lines.push([name, "", "", "", "", "NOT MEASURED"]);
    process.exitCode = 1;
  }
  rmSync(folder, { recursive: true });
}
console.log(
  `\nSimulated runs on ${cpus().length} cores of ${cpus()[0]!.model}, ${figure(totalmem() / 1e9, "GB")}, Node ${process.version}.\n`,
);
printTable(HEADER, lines);
