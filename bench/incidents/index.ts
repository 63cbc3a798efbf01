import { parseArgs } from "node:util";
import { printTable } from "../markdown-table";
import { PARAMETERS, scenarios } from "./scenarios";

const { values } = parseArgs({
  options: {
    agents: { type: "string", default: "25" },
    set: { type: "string", default: "held-out" },
    only: { type: "string", default: "" },
  },
});
const agents = Number(values.agents);
if (!Number.isInteger(agents) || agents < 1 || !Object.hasOwn(PARAMETERS, values.set)) {
  console.error("Usage: npm run bench:incidents -- [--agents N] [--set held-out|tuning] [--only TEXT]");
  process.exit(2);
}
const parameters = PARAMETERS[values.set as keyof typeof PARAMETERS];

console.log(`Simulated at 1,000 runs a day, with the ${values.set} seeds and parameters.\n`);
printTable(
  ["Scenario", "Agents", "Result", "Target"],
  scenarios(parameters).flatMap(({ name, unit, target, scale, measure }, row) => {
    if (!`${name} ${unit}`.includes(values.only)) return [];
    const count = Math.ceil(agents * scale);
    const figure = measure(count, parameters.seed + row * 10_000);
    const verdict = target ? `${target.isMet(figure) ? "" : "MISSED: "}${target.text}` : "none";
    return [[name, count, `${Number(figure.toFixed(2))} ${unit}`.replace(" %", "%"), verdict]];
  }),
);
