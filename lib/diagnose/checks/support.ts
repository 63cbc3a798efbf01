import { compact, datesIn, isIdentifier, NUMBER, TOKEN, toNumber, type Fact } from "./facts";

/** Everything that a run's sources hold, indexed once. */
export interface Support {
  tokens: Set<string>;
  shapes: Set<string>;
  cents: Set<number>;
  dates: Set<string>;
  /** A reply may give the last digits of a card that was redacted. */
  hasCard?: boolean;
}

const MAX_OPERANDS = 300;
const MAX_MULTIPLE = 9;

const toCents = (amount: number) => Math.round(amount * 100);

/** HAT028 and 2FBBAH share a shape, as do card_1234 and card_5678, or any two UUIDs. */
function shapeOf(identifier: string): string {
  const prefix = /^(?:[a-z]{1,30}[-_]){1,4}/.exec(identifier)?.[0] ?? "";
  return prefix + identifier.slice(prefix.length).replace(/[a-z\d]/gi, "x");
}

export function indexSupport(texts: string[]): Support {
  const support: Support = { tokens: new Set(), shapes: new Set(), cents: new Set(), dates: new Set() };
  const text = [...new Set(texts)].join("\n");
  for (const token of new Set(text.match(TOKEN))) {
    support.tokens.add(compact(token));
    if (isIdentifier(token) || /^\d{5,}$/.test(token)) support.shapes.add(shapeOf(token));
    for (const part of token.split(/[-_]/)) support.tokens.add(part.toLowerCase());
  }
  for (const number of new Set(text.match(NUMBER))) {
    // The commas may also part the cells of a row.
    for (const reading of [number, ...number.split(",")]) support.cents.add(toCents(toNumber(reading)));
    if (!/^1\d{9}(?:\d{3})?$/.test(number)) continue;
    const time = new Date(Number(number.padEnd(13, "0")));
    support.dates.add(`${time.getUTCMonth() + 1}/${time.getUTCDate()}`);
  }
  support.hasCard = text.includes("redacted_card_");
  for (const { keys } of datesIn(text)) for (const key of keys) support.dates.add(key);
  return support;
}

function isDerived(cents: number, operands: number[], known: Set<number>): boolean {
  for (let times = 2; times <= MAX_MULTIPLE; times++) if (known.has(cents / times)) return true;
  return operands.some((operand) => known.has(cents - operand) || known.has(cents + operand));
}

/** An amount also has support if it is rounded, held in cents, or one step of arithmetic from others. */
export function unsupportedFacts(facts: Fact[], support: Support): Fact[] {
  const known = new Set(support.cents);
  const rounded = new Set(Array.from(known, (cents) => Math.round(cents / 100) * 100));
  const operands = [...known].slice(0, MAX_OPERANDS);

  return facts.filter(({ kind, keys }) => {
    if (support.hasCard && kind === "identifier" && /^\d{4}$/.test(keys[0]!)) return false;
    if (kind !== "amount")
      return !keys.some((key) => (kind === "date" ? support.dates : support.tokens).has(key));
    const cents = toCents(Number(keys[0]));
    const held = cents === 0 || known.has(cents) || rounded.has(cents) || known.has(cents * 100);
    if (!held && !isDerived(cents, operands, known)) return true;
    // A total builds on the subtotals before it.
    known.add(cents);
    operands.push(cents);
    return false;
  });
}

export function hasLookalike(identifier: Fact, support: Support): boolean {
  return support.shapes.has(shapeOf(identifier.text));
}
