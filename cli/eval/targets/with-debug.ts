import { stringifyJson } from "@/lib/platform/core/json";
import { printableLine } from "../../printable";
import type { Target } from "./target";

const MAX_LINE = 2000;

/** Prints each turn to standard error. It leaves out the environment and headers, which hold secrets. */
export function withDebug(target: Target): Target {
  return {
    ...target,
    async ask(turn) {
      const label = printableLine(`[${turn.caseId}, turn ${turn.history.length + 1}]`);
      const print = (text: string): void => console.error(`${label} ${printableLine(text, MAX_LINE)}`);
      if (target.commandFor) print(`command: ${stringifyJson(target.commandFor(turn))} in ${turn.cwd}`);
      print(`input: ${turn.input}`);

      const reply = await target.ask(turn);
      const { lines, stderr = "", durationMs, error } = reply;
      if (!target.explain) for (const { text } of lines) print(`reply: ${text}`);
      for (const { text, rules } of target.explain?.(lines) ?? [])
        print(`${rules.join(", ") || "no match"}: ${text}`);
      for (const text of stderr.split("\n")) if (text.trim()) print(`stderr: ${text}`);
      print(`ended after ${durationMs} ms${error ? `: ${error}` : "."}`);
      return reply;
    },
  };
}
