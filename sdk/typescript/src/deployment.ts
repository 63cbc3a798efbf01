import { stringifyJson } from "./json.js";

/** The config is kept as text: parsing it is the cheapest way to give each run a copy of its own. */
export interface Version {
  version: number;
  json: string;
}

export interface Candidate extends Version {
  share: number;
  rolloutId: string;
}

/** What the server wants an agent to run. */
export interface Deployment {
  stable: Version;
  candidate: Candidate | null;
}

type Fields = Record<string, unknown>;

export function parseDeployment(body: unknown): Deployment | undefined {
  if (!isFields(body)) return undefined;
  const stable = parseVersion(body.stable);
  if (!stable) return undefined;
  if (!isFields(body.candidate)) return { stable, candidate: null };
  const version = parseVersion(body.candidate);
  const { share, rolloutId } = body.candidate;
  if (!version || typeof share !== "number" || rolloutId === undefined) return undefined;
  return { stable, candidate: { ...version, share, rolloutId: String(rolloutId) } };
}

export function configJson(config: unknown): string {
  if (!isFields(config)) throw new TypeError("A config must be a JSON object");
  return stringifyJson(config);
}

function parseVersion(value: unknown): Version | undefined {
  if (!isFields(value) || typeof value.version !== "number" || !isFields(value.config)) return undefined;
  return { version: value.version, json: stringifyJson(value.config) };
}

function isFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
