import { randomLcg } from "d3-random";
import { printTable } from "../markdown-table";
import { simulateEdit, simulateGate, type Agents } from "./simulate";

const ERROR_RATE = 0.01;
/** The share of a suite that `optimize` decides on, by default. */
const SHOWN = 0.75;

interface Suite {
  name: string;
  rates: number[];
  /** The stated rates must hold on it, or the bench fails. */
  hasTargets?: boolean;
}

const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;
const repeat = (pattern: number[], count: number): number[] =>
  Array.from({ length: count }, (_, at) => pattern[at % pattern.length]!);
const lower = (rates: number[], by: number): number[] => rates.map((rate) => rate * (1 - by / mean(rates)));
const raise = (rates: number[], by: number): number[] =>
  rates.map((rate) => rate + (1 - rate) * Math.min(by / (1 - mean(rates)), 1));
const percent = (share: number): string => `${(share * 100).toFixed(1)}%`;

function agents(base: number[], candidate: number[], errorRate = ERROR_RATE): Agents {
  return { base: { rates: base, errorRate: ERROR_RATE }, candidate: { rates: candidate, errorRate } };
}

function suitesLike(recorded: number[]): Suite[] {
  const steady = [...repeat([1], 9), 0];
  return [
    { name: "tau-bench's rates", rates: recorded, hasTargets: true },
    { name: "Each case 90%", rates: repeat([0.9], 50), hasTargets: true },
    { name: "Each case 50%", rates: repeat([0.5], 50) },
    { name: "tau-bench's rates", rates: repeat(recorded, 200) },
    ...[20, 10].map((count) => ({ name: "tau-bench's rates", rates: recorded.slice(-count) })),
    ...[20, 10].map((count) => ({ name: "Each case 90%", rates: repeat([0.9], count) })),
    ...[50, 10, 3].map((count) => ({ name: "Deterministic", rates: repeat(steady, count) })),
  ];
}

/** Prints how often the gate passes and `optimize` keeps an edit, and says whether the stated rates hold. */
export async function measureGate(recorded: number[], runs: number, seed: number): Promise<boolean> {
  const random = randomLcg(seed);
  async function measure(once: () => Promise<[boolean, number]>): Promise<{ rate: number; calls: number }> {
    const outcomes: [boolean, number][] = [];
    for (let run = 0; run < runs; run++) outcomes.push(await once());
    return { rate: mean(outcomes.map(([yes]) => +yes)), calls: mean(outcomes.map(([, calls]) => calls)) };
  }
  const gate = (pair: Agents) =>
    measure(() => simulateGate(pair, random).then(({ verdict, calls }) => [verdict.passed, calls]));
  const edit = (pair: Agents) =>
    measure(() => simulateEdit(pair, random).then(({ isConfirmed, calls }) => [isConfirmed, calls]));

  const [gateRows, editRows]: [(string | number)[][], (string | number)[][]] = [[], []];
  let isMet = true;
  for (const { name, rates, hasTargets } of suitesLike(recorded)) {
    const best = rates.indexOf(Math.max(...rates));
    const gates = [
      await gate(agents(rates, rates)),
      await gate(agents(rates, lower(rates, 0.15))),
      await gate(agents(rates, lower(rates, 0.1))),
      await gate(agents(rates, rates.with(best, 0))),
      await gate(agents(rates, rates, 0.2)),
    ] as const;
    const shown = rates.slice(0, Math.ceil(rates.length * SHOWN));
    const edits = [await edit(agents(shown, shown))];
    if (mean(shown) <= 0.8) edits.push(await edit(agents(shown, raise(shown, 0.2))));

    const cells = (all: readonly { rate: number; calls: number }[]): string[] =>
      all.map(({ rate, calls }) => `${percent(rate)} (${calls.toFixed(1)})`);
    gateRows.push([name, rates.length, ...cells(gates)]);
    editRows.push([name, rates.length, ...cells(edits), ...(edits[1] ? [] : ["no room"])]);
    isMet &&=
      !hasTargets ||
      (gates[0].rate >= 0.9 &&
        gates[1].rate <= 0.1 &&
        edits[0]!.rate <= 0.05 &&
        (edits[1]?.rate ?? 1) >= 0.8);
  }
  console.log(
    `Simulated, ${runs} runs a cell, seed ${seed}. In brackets: calls a case and arm, with retries.\n`,
  );
  printTable(
    ["Gate passes", "Cases", "Harmless", "15 points down", "10 points down", "One case broken", "20% errors"],
    gateRows,
  );
  printTable(["Optimize keeps", "Cases", "An ignored edit", "20 points up"], editRows);
  return isMet;
}
