import { randomUUID } from "node:crypto";

/** A UUIDv7. Its random bits and variant come from `randomUUID`, whose entropy Node fetches in bulk. */
export function traceId(now: number): string {
  const time = now.toString(16).padStart(12, "0");
  return `${time.slice(0, 8)}-${time.slice(8)}-7${randomUUID().slice(15)}`;
}
