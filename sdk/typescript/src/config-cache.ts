import { createHash, randomUUID } from "node:crypto";
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { parseDeployment, type Deployment } from "./deployment.js";
import { errorText } from "./error-text.js";
import type { Warnings } from "./warnings.js";

/** Synchronous, so that writes keep their order and a short-lived process cannot exit before one ends. */
export class ConfigCache {
  readonly #file: string;
  readonly #warnings: Warnings;

  constructor(directory: string, url: string, agentId: string, warnings: Warnings) {
    // An agent's id can hold any character, and a version means something on one server only.
    const name = createHash("sha256").update(`${url}\n${agentId}`).digest("hex").slice(0, 32);
    this.#file = resolve(directory, `${name}.json`);
    this.#warnings = warnings;
  }

  read(): Deployment | undefined {
    try {
      return parseDeployment(JSON.parse(readFileSync(this.#file, "utf8")));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ENOENT") {
        this.#warnings.warn("config", `Could not read ${this.#file}: ${errorText(error)}`);
      }
      return undefined;
    }
  }

  write(body: unknown): void {
    const draft = `${this.#file}.${randomUUID()}`;
    try {
      mkdirSync(dirname(this.#file), { recursive: true });
      writeFileSync(draft, JSON.stringify(body), { mode: 0o600 });
      renameSync(draft, this.#file);
    } catch (error) {
      this.#warnings.warn("config", `Could not write ${this.#file}: ${errorText(error)}`);
    }
  }
}
