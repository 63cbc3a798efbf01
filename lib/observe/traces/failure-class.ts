import { z } from "zod";

export const failureClass = z.enum(["dependency", "routing", "collaboration", "governance", "other"]);
export type FailureClass = z.infer<typeof failureClass>;

type KnownClass = Exclude<FailureClass, "other">;

/** Each completes "failed on …". */
export const FAILURE_CAUSES: Record<KnownClass, string> = {
  dependency: "a timeout, network or server error",
  routing: "the wrong model or tool, a schema or parsing",
  collaboration: "a hand-off, a conflict or lost context",
  governance: "a quota, rate limit, permission or budget",
};

/** Whole words and phrases, as regular expressions. Where several classes match, the first wins. */
const PHRASES: Record<KnownClass, string[]> = {
  governance: [
    "rate ?limit(s|ed|ing|er)?",
    "too many requests",
    "throttl(e|ed|ing)",
    "quotas?",
    "resource exhausted",
    "(budget|credits?|spend(ing)? limit|usage limit) (is |was |has been )?(exceeded|exhausted|reached|spent|used up)",
    "(over|exceeded|exceeds|exhausted|out of)( \\w+){0,2} (budget|credits?)",
    "budget error",
    "credit balance",
    "billing (hard )?(limit|error)",
    "payment required",
    "permissions?",
    "forbidden",
    "un ?authori[sz]ed",
    "unauthenticated",
    "not authori[sz]ed",
    "auth(entication|ori[sz]ation)?(?! (service|server|agent|tool))",
    "access (is )?denied",
    "(invalid|incorrect|expired|missing)( x)? (api key|credentials?|access token)",
    "eacces|eperm",
  ],
  dependency: [
    "time ?outs?",
    "timed out",
    "deadline exceeded",
    "network",
    "dns",
    "socket",
    "connect(ion)? (error|refused|reset|closed|aborted|failed|failure|lost)",
    "(unable|failed) to (connect|fetch)",
    "(cannot|could not) connect",
    "fetch failed",
    "broken pipe",
    "unreachable",
    "(service|server|temporarily) unavailable",
    "bad gateway",
    "server (had an )?error",
    "overloaded",
    "upstream",
    "5xx",
    "etimedout|esockettimedout|econn(reset|refused|aborted)|enotfound|eai again|epipe|e(host|net)unreach",
  ],
  collaboration: [
    "hand ?offs?",
    "hand ?over",
    "delegation",
    "conflict(s|ing)?",
    "deadlock",
    "(lost|missing|stale) context",
    "context (was )?(lost|loss|missing|overflow|length|window)",
    "prompt is too long",
  ],
  routing: [
    "(wrong|unknown|invalid|unsupported|no such|missing) (model|tool|function|route)",
    "(model|tool|function|route)( \\w+){0,4} (not found|does not exist|not supported)",
    "misrouted|routing",
    "schema",
    "pars(e|ed|er|ing)",
    "validation",
    "(invalid|malformed|not valid) (json|arguments?|output|response)",
    "json ?decode",
    "unexpected (token|end of json)",
    "(syntax|zod) error",
  ],
};

const PATTERNS = Object.entries(PHRASES).map(
  ([name, phrases]) => [name as KnownClass, new RegExp(` (${phrases.join("|")}) `)] as const,
);

/** A number counts as a status only where it reads as one: "HTTP 503", but not "processed 503 rows". */
const STATUS = new RegExp(
  [
    String.raw`\b(?:http(?:/[\d.]+)?|status|code|status_?code|\w*error|returned|responded with)["']?[\s:=(]{1,3}([45]\d\d)\b(?![.,]\d|\s?(?:ms|s|sec\w*|\w+[^su\W]s)\b)`,
    String.raw`^([45]\d\d)(?:$|\s?[:{(-]|\sstatus\b|\sfrom\b)`,
    String.raw`[([]([45]\d\d)[)\]]`,
  ].join("|"),
  "i",
);

function classOfStatus(status: number): KnownClass | undefined {
  if (status >= 500 || status === 408) return "dependency";
  if ([401, 402, 403, 429].includes(status)) return "governance";
  if (status === 409) return "collaboration";
  return status === 422 ? "routing" : undefined;
}

/** Splits names such as APITimeoutError and rate_limit_error, so that an error's type reads as words. */
function toWords(text: string): string {
  const spaced = text.replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, " ");
  return ` ${spaced.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, " ")} `;
}

function classOfWords(text: string): KnownClass | undefined {
  const words = toWords(text);
  return PATTERNS.find(([, pattern]) => pattern.test(words))?.[0];
}

/** Goes by the error's type, then its status code, then its words. */
export function classifyFailure(error: string | null | undefined): FailureClass {
  const text = error?.slice(0, 2000).trim() ?? "";
  const type = /^[\w.]+(?:Error|Exception)(?=:)/.exec(text)?.[0] ?? "";
  const status = Number(STATUS.exec(text)?.slice(1).find(Boolean));
  return classOfWords(type) ?? classOfStatus(status) ?? classOfWords(text) ?? "other";
}
