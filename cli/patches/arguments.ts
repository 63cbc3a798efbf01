import { readFileSync } from "node:fs";
import { InvalidArgumentError } from "commander";
import { parseJson } from "@/lib/platform/core/json";

export function wholeNumber(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError("It must be a whole number from 1.");
  return Number(text);
}

export function fraction(text: string): number {
  const value = Number(text);
  if (!(value > 0 && value <= 1)) throw new InvalidArgumentError("It must be above 0 and at most 1.");
  return value;
}

export function someText(text: string): string {
  if (text.trim() === "") throw new InvalidArgumentError("It must not be empty.");
  return text;
}

/** For an option that may be repeated, or hold several values with commas between them. */
export function commaList(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(",").map((item) => someText(item).trim())];
}

export function jsonOrFile(text: string): unknown {
  try {
    return parseJson(text.startsWith("@") ? readFileSync(text.slice(1), "utf8").trim() : text);
  } catch (error) {
    throw new InvalidArgumentError(`It must be JSON, or @ and a file of JSON: ${(error as Error).message}`);
  }
}
