import { createCipheriv, createDecipheriv, randomBytes, scryptSync } from "node:crypto";
import { Refusal } from "@/lib/platform/core/errors";
import { isJsonObject, parseJson, stringifyJson } from "@/lib/platform/core/json";

const CIPHER = "aes-256-gcm";
const [NONCE_BYTES, TAG_BYTES] = [12, 16];

const derived = new Map<string, Buffer>();

/** The variable may be a phrase, so each guess at it is made costly. */
function keyFrom(text: string): Buffer {
  if (!derived.has(text)) derived.set(text, scryptSync(text, "ratchet stored secrets", 32));
  return derived.get(text)!;
}

// Read at each use, since the command and the routes are bundled apart and share only the process.
const currentKey = (): string | undefined => process.env.RATCHET_SECRET_KEY || undefined;
const previousKey = (): string | undefined => process.env.RATCHET_PREVIOUS_SECRET_KEY || undefined;

const ciphertextOf = (stored: unknown): Buffer | undefined =>
  isJsonObject(stored) && typeof stored[CIPHER] === "string"
    ? Buffer.from(stored[CIPHER], "base64")
    : undefined;

/** With no key, the value itself. `rowId` is authenticated, so that a secret cannot be moved to another row. */
export function encrypt(value: object, rowId: string): object {
  const key = currentKey();
  if (!key) return value;
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv(CIPHER, keyFrom(key), nonce).setAAD(Buffer.from(rowId));
  const parts = [nonce, cipher.update(stringifyJson(value), "utf8"), cipher.final(), cipher.getAuthTag()];
  return { [CIPHER]: Buffer.concat(parts).toString("base64") };
}

function decryptWith(key: string | undefined, bytes: Buffer, rowId: string): unknown {
  if (!key) return undefined;
  try {
    const nonce = bytes.subarray(0, NONCE_BYTES);
    const decipher = createDecipheriv(CIPHER, keyFrom(key), nonce, { authTagLength: TAG_BYTES });
    decipher.setAAD(Buffer.from(rowId)).setAuthTag(bytes.subarray(-TAG_BYTES));
    const parts = [decipher.update(bytes.subarray(NONCE_BYTES, -TAG_BYTES)), decipher.final()];
    return parseJson(Buffer.concat(parts).toString());
  } catch {
    return undefined;
  }
}

/** Undefined if neither the key nor the previous one fits. */
export function tryDecrypt(stored: unknown, rowId: string): unknown {
  const bytes = ciphertextOf(stored);
  if (!bytes) return stored;
  return decryptWith(currentKey(), bytes, rowId) ?? decryptWith(previousKey(), bytes, rowId);
}

export const keyFault = (): string =>
  currentKey()
    ? "RATCHET_SECRET_KEY is not the key that the stored secrets were encrypted with."
    : "The stored secrets are encrypted, and RATCHET_SECRET_KEY is not set.";

export function decrypt<T>(stored: unknown, rowId: string): T {
  const value = tryDecrypt(stored, rowId);
  if (value === undefined)
    throw new Refusal("unavailable", `${keyFault()} Restart this server with that key.`);
  return value as T;
}

/** Whether it is stored as `encrypt` would store it now. */
export function isUpToDate(stored: unknown, rowId: string): boolean {
  const bytes = ciphertextOf(stored);
  return bytes ? decryptWith(currentKey(), bytes, rowId) !== undefined : !currentKey();
}
