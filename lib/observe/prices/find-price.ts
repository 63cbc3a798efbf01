import { BEDROCK_PREFIX, undated, withoutPrefixes } from "./model-names";
import type { Price, Rates } from "./price";
import { shippedModel, shippedRates } from "./shipped-prices";

export interface FoundPrice extends Rates {
  /** The row of the operator's table, or the model in the shipped list. */
  name: string;
  /** Whose list price it is. Null for the operator's own. */
  provider: string | null;
}

/** What most providers charge for a cache read, as a share of the input price. */
const USUAL_CACHE_READ = 0.1;

/** The exact name, else the row that covers most of it, with or without its prefixes and its date. */
function matchOwn(model: string, prices: Price[]): Price | undefined {
  const exact = prices.find((price) => price.model === model);
  if (exact) return exact;
  const names = withoutPrefixes(model).flatMap(({ name }) => [name, name.replace(BEDROCK_PREFIX, "")]);
  const forms = [...names, ...names.map(undated)];
  const covered = (price: Price): number => {
    const own = price.model.toLowerCase();
    if (own.endsWith("*"))
      return names.some((name) => name.startsWith(own.slice(0, -1))) ? own.length - 1 : -1;
    // Half a character puts a name before a pattern of the same length. A response names what `-latest` stood for.
    if (forms.includes(own)) return own.length + 0.5;
    const alias = own.replace(/-latest$/, "");
    return forms.includes(alias) ? alias.length + 0.25 : -1;
  };
  let [best, most] = [undefined as Price | undefined, -1];
  for (const price of prices) {
    const length = covered(price);
    if (length > most) [best, most] = [price, length];
  }
  return best;
}

/** By the table as it was read, which a batch does once. */
const matches = new WeakMap<Price[], Map<string, Price | undefined>>();

function ownPrice(model: string, prices: Price[]): Price | undefined {
  if (prices.length === 0) return undefined;
  const known = matches.get(prices) ?? matches.set(prices, new Map()).get(prices)!;
  if (!known.has(model)) known.set(model, matchOwn(model, prices));
  return known.get(model);
}

/** The operator's price for a model, else the shipped one for a call of that size at that time. */
export function findPrice(
  model: string,
  prices: Price[],
  at: number,
  inputTokens = 0,
): FoundPrice | undefined {
  const [own, shipped] = [ownPrice(model, prices), shippedModel(model)];
  const listed = shipped && shippedRates(shipped, at, inputTokens);
  if (!own) return listed && { name: shipped.model.id, provider: shipped.provider, ...listed };

  const input = own.inputUsdPerMillion;
  const [readShare, writeShare] = listed?.input
    ? [listed.cacheRead / listed.input, listed.cacheWrite / listed.input]
    : [USUAL_CACHE_READ, 1];
  return {
    name: own.model,
    provider: null,
    input,
    output: own.outputUsdPerMillion,
    cacheRead: own.cacheReadUsdPerMillion ?? input * readShare,
    cacheWrite: own.cacheWriteUsdPerMillion ?? input * writeShare,
  };
}
