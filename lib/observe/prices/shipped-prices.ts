// The package's own data, as installed. Only its `updatePrices` can bring in other data, and nothing calls that.
import {
  calcPrice,
  findProvider,
  type ConditionalPrice,
  type ModelInfo,
  type ModelPrice,
} from "@pydantic/genai-prices";
import { stringifyJson } from "@/lib/platform/core/json";
import { DAY } from "@/lib/platform/core/time";
import { BEDROCK_PREFIX, SELF_HOSTED, undated, withoutPrefixes } from "./model-names";
import type { Rates } from "./price";

export interface ShippedModel {
  provider: string;
  model: ModelInfo;
}

/** Their closed models cost much the same through any gateway. Open weights cost what their host asks. */
const CLOSED_MAKERS = ["openai", "anthropic", "google", "x-ai"];
const OPEN_WEIGHTS = /^(gpt-oss|gemma)/;

const wordsOf = (text: string): string[] => text.toLowerCase().match(/[a-z\d]+/g) ?? [];

/** The package matches some names by their start, which would price `deepseek-r1:8b` as the full model. */
function isSameModel(name: string, { id, match }: ModelInfo): boolean {
  // A fine-tuned model's name ends in its owner's.
  if (name.startsWith("ft:")) return true;
  const known = new Set(wordsOf(`${id} ${stringifyJson(match)}`));
  const bare = undated(name.replace(BEDROCK_PREFIX, "")).replace(/-(preview|exp)(-\d+)*$|-v\d$/, "");
  return wordsOf(bare).every((word) => known.has(word));
}

function listedBy(providerId: string | undefined, name: string): ShippedModel | undefined {
  if (!providerId) return undefined;
  const listed = (form: string) => calcPrice({}, form, { providerId });
  const found = listed(name) ?? (undated(name) === name ? null : listed(undated(name)));
  return found && isSameModel(name, found.model)
    ? { provider: found.provider.name, model: found.model }
    : undefined;
}

function makerOf(name: string): string | undefined {
  if (BEDROCK_PREFIX.test(name)) return "aws";
  // The package knows these models, but does not tell from their names whose they are.
  if (/^(ft:|chatgpt-|codex-|computer-use|text-embedding-(3|ada))/.test(name)) return "openai";
  return findProvider({ modelId: name })?.id;
}

function lookUp(model: string): ShippedModel | undefined {
  const names = withoutPrefixes(model);
  if (names.some(({ provider }) => provider && SELF_HOSTED.test(provider))) return undefined;
  for (const { provider, name } of names) {
    const maker = makerOf(name);
    const isMakersPrice =
      !provider || maker === "aws" || (CLOSED_MAKERS.includes(maker!) && !OPEN_WEIGHTS.test(name));
    const found = listedBy(provider, name) ?? (isMakersPrice ? listedBy(maker, name) : undefined);
    if (found) return found;
  }
  return undefined;
}

const MAX_REMEMBERED = 5000;
const remembered = new Map<string, ShippedModel | undefined>();

/** The package takes longer to find a model than ingest takes to store a run, so each name is looked up once. */
export function shippedModel(model: string): ShippedModel | undefined {
  if (!remembered.has(model)) {
    if (remembered.size >= MAX_REMEMBERED) remembered.clear();
    remembered.set(model, lookUp(model));
  }
  return remembered.get(model);
}

function appliesAt({ constraint }: ConditionalPrice, at: number): boolean {
  if (!constraint) return true;
  if (constraint.type === "start_date") return at >= Date.parse(constraint.start_date);
  const sinceStart = (time: number) =>
    (((time - Date.parse(`1970-01-01T${constraint.start_time}`)) % DAY) + DAY) % DAY;
  return sinceStart(at) < sinceStart(Date.parse(`1970-01-01T${constraint.end_time}`));
}

/** Whether our four rates tell the whole bill of a plain call. */
const isByToken = (price: ModelPrice): boolean =>
  price.input_mtok !== undefined && (price.requests_kcount ?? price.output_reasoning_mtok) === undefined;

/** The rates of a call at that time. A call whose input passes a tier's start pays that tier on all its tokens. */
export function shippedRates(
  { model: { id, prices } }: ShippedModel,
  at: number,
  inputTokens: number,
): Rates | undefined {
  const price = Array.isArray(prices)
    ? (prices.findLast((period) => appliesAt(period, at)) ?? prices[0]!).prices
    : prices;
  // The package gives no figures for a free model, and none for one whose price is not published.
  if (!isByToken(price) && !/free$|moderation/.test(id)) return undefined;
  const rate = (value: ModelPrice[string]) =>
    typeof value === "object"
      ? (value.tiers.findLast(({ start }) => inputTokens > start)?.price ?? value.base)
      : value;
  const input = rate(price.input_mtok) ?? 0;
  return {
    input,
    output: rate(price.output_mtok) ?? 0,
    cacheRead: rate(price.cache_read_mtok) ?? input,
    cacheWrite: rate(price.cache_write_mtok) ?? input,
  };
}
