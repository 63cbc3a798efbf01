import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import path from "node:path";
import { packageRoot } from "@/cli/environment";

const PEERS = [
  "arize-phoenix==20.26.1",
  // As in Phoenix's own container. It does not start with 1.46.
  "opentelemetry-sdk==1.45.0",
  "opentelemetry-exporter-otlp==1.45.0",
  "self-improving-loop==0.1.3",
];

/** The Python of a venv that holds what Ratchet is measured against, installed first if need be. */
export function peersPython(): string {
  const venv = path.join(packageRoot(), "node_modules/.cache/bench/venv");
  const python = path.join(venv, "bin/python");
  if (!existsSync(python)) {
    console.error("Installing Phoenix and self-improving-loop. This takes a few minutes, once.");
    execFileSync("python3", ["-m", "venv", venv]);
  }
  execFileSync(python, ["-m", "pip", "install", "-q", "--disable-pip-version-check", ...PEERS]);
  return python;
}
