import { APICallError, type FinishReason } from "ai";
import { Refusal } from "@/lib/platform/core/errors";
import { cut, storable } from "@/lib/platform/core/text";
import { SECOND } from "@/lib/platform/core/time";
import { baseUrlOf, DEFAULT_TIMEOUT, type ModelSettings } from "./settings";

export interface Reply {
  text: string;
  finishReason: FinishReason;
  usage: { inputTokens?: number; outputTokens?: number };
}

export interface Fault {
  refusal: Refusal;
  /** Of an error response only. */
  status?: number;
  /** The server's own words. */
  detail: string;
  isTemporary: boolean;
  retryAfterMs?: number;
}

/** Its message is the reason. It has no cause, for which the provider packages would wrap it. */
export class NoConnection extends Error {}

const ADVICE: Record<number, string> = {
  401: "Check the API key.",
  403: "Check what the API key may use.",
  404: "Check the model's name, and that the base URL includes /v1.",
};

function quote(text: string, settings: ModelSettings): string {
  const secrets = [settings.apiKey ?? "", ...baseUrlOf(settings).searchParams.values()];
  // A server that needs no key is often given a letter, which would be cut from every word.
  const safe = secrets.reduce(
    (rest, secret) => (secret.length > 3 ? rest.replaceAll(secret, "…") : rest),
    text,
  );
  return cut(storable(safe).replace(/\s+/g, " ").trim(), 300);
}

/** The provider packages read only their provider's shape of error, and other servers have their own. */
function wordsOf({ data, message, responseBody = "" }: APICallError): string {
  return data || !responseBody.trim() || /^\s*</.test(responseBody) ? message : responseBody;
}

function waitAsked({ responseHeaders: headers = {} }: APICallError): number | undefined {
  const after = headers["retry-after"] ?? "";
  return [
    parseFloat(headers["retry-after-ms"] ?? ""),
    Number(after || NaN) * SECOND,
    Date.parse(after) - Date.now(),
  ].find((ms) => ms >= 0);
}

export function timedOut(settings: ModelSettings): Refusal {
  return new Refusal(
    "unavailable",
    `The model timed out: no answer within ${(settings.timeoutMs ?? DEFAULT_TIMEOUT) / SECOND} s. Raise the time-out under Settings, Integrations, or with --model-timeout.`,
  );
}

export function faultOf(settings: ModelSettings, error: unknown): Fault {
  const url = baseUrlOf(settings);
  const status = APICallError.isInstance(error) ? error.statusCode : undefined;
  const fault = (message: string, isTemporary = false): Fault => ({
    refusal: new Refusal(isTemporary ? "unavailable" : "conflict", message),
    detail: "",
    isTemporary,
  });
  if (error instanceof NoConnection) {
    const reason = error.message;
    return fault(
      `The model could not be reached at ${url.host} (${reason}).`,
      !/CERT|SSL|TLS|answered 4|must be/.test(reason),
    );
  }
  if (!status || status < 300)
    return fault(
      `The answer from ${url.host} is not one that the provider's API gives. Check the provider and the base URL.`,
    );
  if (status < 400)
    return fault(`${url.host} answered with a redirect, which is not followed. Check the base URL.`);

  const response = error as APICallError;
  const [words, detail] = [quote(wordsOf(response), settings), response.responseBody ?? ""];
  // OpenAI answers 429 to an account with no credit too.
  const isTemporary = response.isRetryable && !detail.includes("insufficient_quota");
  const message = `The model's server answered ${status}${words && ` (${words})`}. ${ADVICE[status] ?? ""}`;
  return { ...fault(message.trim(), isTemporary), status, detail, retryAfterMs: waitAsked(response) };
}

/** Asking again would be paid for, and end the same way. */
export function refuseUnfinished(settings: ModelSettings, { finishReason, text, usage }: Reply): void {
  if (finishReason === "content-filter") {
    const words = quote(text, settings);
    throw new Refusal(
      "invalid",
      `The model refused to answer${words ? `: ${words}` : ", or its provider's content filter did."}`,
    );
  }
  if (finishReason !== "length") return;
  const { maxOutputTokens: limit } = settings;
  const { outputTokens: written = limit } = usage;
  throw new Refusal(
    "invalid",
    written < 0.9 * limit
      ? `The model's reply was cut off after ${written} tokens, under the token limit of ${limit}. Its context window is full, or its server has a lower limit.`
      : `The model's reply was cut off at the token limit of ${limit}, which includes reasoning. Raise it under Settings, Integrations, or with --max-output-tokens.`,
  );
}
