import { isDeepStrictEqual } from "node:util";
import { configJson, type Version } from "./deployment.js";
import { errorText } from "./error-text.js";
import { parseJson, stringifyJson } from "./json.js";
import type { Adapter } from "./types.js";

/** What an adapter has installed, known by reading it back and never by trusting a call. */
export class Installation {
  version: number | null = null;
  json: string;
  /** Rises whenever the installed config changes. */
  changes = 0;
  readonly #adapter: Adapter<unknown>;

  constructor(adapter: Adapter<unknown>, assumedJson: string) {
    this.#adapter = adapter;
    this.json = assumedJson;
  }

  async read(): Promise<string> {
    return configJson(await this.#adapter.get());
  }

  /**
   * Names what is installed after the first of `known` that it equals. Returns why it could not be read.
   * Versions may differ by the order of keys alone, but a store may sort them, so `expected` need not match in that.
   */
  async identify(known: Version[], expected = this.version): Promise<string | undefined> {
    try {
      const json = await this.read();
      const unchanged = sameConfig(json, this.json);
      const match =
        known.find(({ version, json: own }) => version === expected && sameConfig(own, json)) ??
        known.find((version) => inOrder(version.json) === inOrder(json));
      this.version = match?.version ?? (unchanged ? this.version : null);
      this.json = json;
      if (!unchanged) this.changes++;
      return undefined;
    } catch (error) {
      this.version = null;
      return `get() failed: ${errorText(error)}`;
    }
  }

  /** Returns why it failed, if it did. */
  async install(method: "apply" | "restore", wanted: Version, known: Version[]): Promise<string | undefined> {
    let failure: string | undefined;
    try {
      await this.#adapter[method](parseJson(wanted.json));
    } catch (error) {
      failure = `${method}() failed: ${errorText(error)}`;
    }
    const unreadable = await this.identify([wanted, ...known], wanted.version);
    const differs = sameConfig(this.json, wanted.json)
      ? undefined
      : `get() differs from the config given to ${method}()`;
    return failure ?? unreadable ?? differs;
  }
}

/** The order of keys counts everywhere but at the top, as on the server. */
function inOrder(json: string): string {
  return stringifyJson(Object.entries(parseJson<object>(json)).sort(([a], [b]) => (a < b ? -1 : 1)));
}

function sameConfig(a: string, b: string): boolean {
  return a === b || isDeepStrictEqual(parseJson(a), parseJson(b));
}
