import { createHash, randomUUID } from "node:crypto";
import { mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { parseDeployment, type Deployment } from "./deployment.js";
import { errorText } from "./error-text.js";
import { parseJson, stringifyJson } from "./json.js";
import type { Warnings } from "./warnings.js";

export interface CachePlace {
  /** Undefined for the user's cache directory. */
  directory: string | undefined;
  url: string;
  key: string | undefined;
}

/** Synchronous, so that writes keep their order and a short-lived process cannot exit before one ends. */
export class ConfigCache {
  readonly #directory: string | undefined;
  readonly #name: string;
  readonly #warnings: Warnings;
  #warnedOfWrite = false;

  constructor({ directory, url, key }: CachePlace, agentId: string, warnings: Warnings) {
    // An agent's id can hold any character, and a version means something on one server only. All of a
    // user's projects share the default directory, where only the key tells two servers on one port apart.
    const owner = directory ? `${url}\n${agentId}` : `${url}\n${agentId}\n${key ?? ""}`;
    this.#name = `${createHash("sha256").update(owner).digest("hex").slice(0, 32)}.json`;
    this.#directory = directory && resolve(directory);
    this.#warnings = warnings;
  }

  read(): Deployment | undefined {
    try {
      const file = this.#file();
      // The home directory of a container may be one that anyone can write to.
      if (!this.#directory && process.geteuid && statSync(file).uid !== process.geteuid()) {
        throw new Error(`${file} belongs to another user`);
      }
      return parseDeployment(parseJson(readFileSync(file, "utf8")));
    } catch (error) {
      if (!["ENOENT", "ENOTDIR"].includes((error as NodeJS.ErrnoException).code ?? "")) {
        this.#warnings.warn("config", `Could not read the cached config ${this.#name}: ${errorText(error)}`);
      }
      return undefined;
    }
  }

  write(body: unknown): void {
    try {
      const file = this.#file();
      const draft = `${file}.${randomUUID()}`;
      mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
      writeFileSync(draft, stringifyJson(body), { mode: 0o600 });
      renameSync(draft, file);
    } catch (error) {
      if (this.#warnedOfWrite) return;
      this.#warnedOfWrite = true;
      this.#warnings.warn(
        "config",
        `Could not cache the config (${errorText(error)}), so it will not outlast a restart while Ratchet is down. Set cacheDir to a writable directory, or to false.`,
      );
    }
  }

  remove(): void {
    try {
      rmSync(this.#file());
    } catch {
      // Most often there is none.
    }
  }

  /** Throws for a user with no home directory. */
  #file(): string {
    if (this.#directory) return join(this.#directory, this.#name);
    const base = process.env.XDG_CACHE_HOME ?? "";
    return join(isAbsolute(base) ? base : join(homedir(), ".cache"), "agent-ratchet", this.#name);
  }
}
