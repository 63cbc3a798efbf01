import { parseJson, type Json } from "./json";

// The group is the start of a token that the next chunk may finish.
const TOKEN = /\\.|"|NaN|-?Infinity|(\\|Na?|-?I[a-z]{0,6}|-)$/gs;

/** Turns the NaN and Infinity that Python writes, and JSON lacks, into null. Give it a text's chunks in order. */
export function nonFiniteAsNull(): (chunk: string, isLast: boolean) => string {
  let [held, inString] = ["", false];
  return (chunk, isLast) => {
    const text = held + chunk;
    held = "";
    return text.replace(TOKEN, (token, unfinished?: string) => {
      if (unfinished && !isLast) held = token;
      if (unfinished) return isLast ? token : "";
      if (token === '"') inString = !inString;
      return inString || !/^[-NI]/.test(token) ? token : "null";
    });
  };
}

/** For what agents record. Not for a patch, in which a null would remove a member. */
export function parseLenientJson(text: string): Json {
  try {
    return parseJson(text);
  } catch (error) {
    if (!/NaN|Infinity/.test(text)) throw error;
    return parseJson(nonFiniteAsNull()(text, true));
  }
}
