import { spawn } from "node:child_process";
import { existsSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { onExit } from "../eval/run/on-exit";

/** Its input closes when this process dies, even by a signal that no handler sees. */
const WATCHER = `
  const fs = require("node:fs");
  const [, file, backup] = process.argv;
  process.stdin.resume().on("close", () => {
    fs.writeFileSync(file, fs.readFileSync(backup));
    fs.rmSync(backup);
  });`;

const backupOf = (file: string): string => `${file}.ratchet-backup`;

export function checkNoBackup(file: string): void {
  if (!existsSync(backupOf(file))) return;
  throw new Error(
    `Another optimize is using ${file}, or one was cut off. If none runs, move ${backupOf(file)} back over it.`,
  );
}

export function checkUnchanged(file: string, original: string): void {
  if (readFileSync(file, "utf8") !== original) throw new Error(`${file} was changed while optimize ran.`);
}

/** A target reads the file where it is, so the text to try must stand there while `work` runs. */
export async function withText<Value>(
  file: string,
  original: string,
  text: string,
  work: () => Promise<Value>,
): Promise<Value> {
  const backup = backupOf(file);
  checkNoBackup(file);
  checkUnchanged(file, original);
  writeFileSync(backup, original, { flag: "wx", flush: true, mode: statSync(file).mode });
  const watcher = spawn(process.execPath, ["--eval", WATCHER, "--", file, backup], {
    detached: true,
    stdio: ["pipe", "ignore", "ignore"],
    windowsHide: true,
  });
  function restore(): void {
    writeFileSync(file, original, { flush: true });
    watcher.kill("SIGKILL");
    rmSync(backup, { force: true });
  }
  // Last, so that the targets that read the file have been ended.
  const forget = onExit(restore, { alwaysLast: true });
  try {
    writeFileSync(file, text);
    return await work();
  } finally {
    forget();
    restore();
  }
}
