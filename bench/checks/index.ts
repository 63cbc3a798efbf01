import { parseArgs } from "node:util";
import { randomLcg } from "d3-random";
import { checkRun, type CheckedRun } from "@/lib/diagnose/checks/check-run";
import { FINDING_TYPES } from "@/lib/diagnose/checks/finding-types";
import { checkSettings } from "@/lib/agents/settings/checks";
import { compileTools } from "@/lib/diagnose/checks/toolbox";
import { formatPercent } from "@/lib/platform/core/format";
import { printTable } from "../markdown-table";
import { readConversations, type Conversation } from "./conversations";
import { CORRUPTIONS, identifiersIn, type Corruption } from "./corrupt";

const FIRST_HELD_OUT = 25;
const ALARMS = ["hallucinated_content", "hallucinated_result", "contradicts_response"];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { "tuning-only": { type: "boolean" }, seed: { type: "string", default: "1" } },
});
const [file, seed] = [positionals[0], Number(values.seed)];
if (!file || !Number.isInteger(seed)) {
  console.error("Usage: npm run bench:checks -- [--tuning-only] [--seed N] FILE");
  process.exit(2);
}

const [toolbox, settings] = [compileTools([]), checkSettings.parse({})];
const typesIn = (run: CheckedRun) => checkRun(run, toolbox, settings).map(({ type }) => type);
const share = (hits: boolean[]) => {
  const count = hits.filter(Boolean).length;
  return `${count} of ${hits.length} (${formatPercent(hits.length > 0 ? count / hits.length : null)})`;
};

/** A reply that is flagged as it stands is left out, since it would count as caught whatever was done to it. */
function catches({ turns }: Conversation, corrupt: Corruption, random: () => number): boolean[] {
  return turns.flatMap((run) => {
    const reply = run.output;
    if (typeof reply !== "string" || typesIn(run).includes("hallucinated_content")) return [];
    return identifiersIn(reply).map((identifier) => {
      const output = reply.replaceAll(identifier, corrupt(identifier, random));
      return typesIn({ ...run, output }).includes("hallucinated_content");
    });
  });
}

const isTuning = (task: number | null) => task !== null && task < FIRST_HELD_OUT;
const random = randomLcg(seed);
const results = readConversations(file)
  .filter(({ task }) => !values["tuning-only"] || isTuning(task))
  .toSorted((a, b) => (a.task ?? 0) - (b.task ?? 0))
  .map((conversation) => ({
    ...conversation,
    types: conversation.turns.flatMap(typesIn),
    caught: Object.values(CORRUPTIONS).map((corrupt) => catches(conversation, corrupt, random)),
  }));

const sets = Object.entries({
  "0 to 24 (tuning)": results.filter(({ task }) => isTuning(task)),
  "25 to 49 (held out)": results.filter(({ task }) => task !== null && task >= FIRST_HELD_OUT),
  all: results,
}).filter(([, set]) => set.length > 0);
printTable(
  [
    "Tasks",
    "Passing, flagged",
    "Failing, flagged",
    ...Object.keys(CORRUPTIONS).map((name) => `Caught: ${name}`),
  ],
  sets.map(([name, set]) => [
    name,
    ...[true, false].map((passed) =>
      share(
        set
          .filter((one) => one.passed === passed)
          .map(({ types }) => types.some((type) => ALARMS.includes(type))),
      ),
    ),
    ...Object.keys(CORRUPTIONS).map((_name, index) => share(set.flatMap(({ caught }) => caught[index]!))),
  ]),
);
printTable(
  ["Findings, passing / failing", ...sets.map(([name]) => name)],
  Object.keys(FINDING_TYPES)
    .filter((type) => results.some(({ types }) => types.includes(type)))
    .map((type) => [
      type,
      ...sets.map(([, set]) =>
        [true, false]
          .map((passed) => set.flatMap((one) => (one.passed === passed ? one.types : [])))
          .map((types) => types.filter((found) => found === type).length)
          .join(" / "),
      ),
    ]),
);
