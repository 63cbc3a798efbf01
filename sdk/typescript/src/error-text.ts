const MAX_MESSAGE_CHARS = 4000;
const MAX_CAUSES = 5;

type Fields = Record<string, unknown>;

/** The server classifies failures from this text, so a status or code deep in the causes is brought up. */
export function errorText(error: unknown): string {
  try {
    if (!isObject(error)) return String(error).slice(0, MAX_MESSAGE_CHARS);
    const chain = causeChain(error);
    const status = chain.flatMap((link) => [link.status, link.statusCode]).find(isLabel);
    const code = chain.map((link) => link.code).find(isLabel);
    return (
      headline(error).slice(0, MAX_MESSAGE_CHARS) +
      (status === undefined ? "" : ` (status ${status})`) +
      (code === undefined ? "" : ` (code ${code})`)
    );
  } catch {
    return "Error: unreadable thrown value";
  }
}

function headline(error: Fields): string {
  const name = nameOf(error);
  const message = typeof error.message === "string" ? error.message : "";
  return message ? `${name}: ${message}` : name;
}

/** Many clients subclass Error without setting `name`, and the class is what says "RateLimitError". */
function nameOf(error: Fields): string {
  if (typeof error.name !== "string" || error.name === "") return "Error";
  return error.name === "Error" && error instanceof Error ? error.constructor.name || "Error" : error.name;
}

function causeChain(error: Fields): Fields[] {
  const chain: Fields[] = [];
  for (let link: unknown = error; isObject(link) && chain.length <= MAX_CAUSES; link = link.cause) {
    chain.push(link);
  }
  return chain;
}

function isObject(value: unknown): value is Fields {
  return typeof value === "object" && value !== null;
}

function isLabel(value: unknown): value is string | number {
  return Number.isFinite(value) || (typeof value === "string" && value !== "" && value.length <= 100);
}
