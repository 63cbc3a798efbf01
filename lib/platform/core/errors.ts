import type { z } from "zod";

export const STATUS_BY_CODE = {
  invalid: 400,
  unauthenticated: 401,
  forbidden: 403,
  not_found: 404,
  conflict: 409,
  too_large: 413,
  unsupported_media_type: 415,
  overloaded: 429,
  unavailable: 503,
} as const;

/** A request that Ratchet declines, with a message meant for whoever made it. */
export class Refusal extends Error {
  override readonly name = "Refusal";

  constructor(
    readonly code: keyof typeof STATUS_BY_CODE,
    message: string,
  ) {
    super(message);
  }
}

/** `instanceof` would fail between the command's bundle and the routes'. */
export function isRefusal(error: unknown): error is Refusal {
  return error instanceof Error && error.name === "Refusal";
}

/** Names each faulty field, as in "steps.0.kind: is required". */
export function describeIssues(error: z.ZodError): string {
  return error.issues
    .slice(0, 5)
    .map(({ path, message }) => {
      const text = message.endsWith("received undefined") ? "is required" : message.slice(0, 300);
      return path.length > 0 ? `${path.join(".")}: ${text}` : text;
    })
    .join("; ");
}

export function parseOrRefuse<S extends z.ZodType>(schema: S, value: unknown): z.output<S> {
  const result = schema.safeParse(value);
  if (!result.success) throw new Refusal("invalid", describeIssues(result.error));
  return result.data;
}
