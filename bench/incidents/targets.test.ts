import { expect, test } from "vitest";
import { PARAMETERS, scenarios } from "./scenarios";

/** Few rows and few agents, to be quick: this catches a broken rule, and the bench measures a working one. */
const ROWS = [
  "Steady at 90% success",
  "Sessions, correlation 0.6",
  "A nightly heavy task, unlabelled",
  "A weekend mix, with free text for tasks",
  "Latency is 15% up or down on alternate days",
  "Only failures come, nightly and newest first",
  "90 to 80%, within 3 days",
  "95 to 70% over 30 days",
  "Kept patches, each 4.5 points worse, within three",
  "90 to 60%, after 200 runs",
  "Latency ×1.5, σ 0.3, after 200 runs",
  "Score: a tenth of runs",
  "Score: 90 to 20%, a tenth of runs, within a day",
  "Score: 1 to 5, from 4.5 to 4.1, within a day",
];

test.each(ROWS)("the detectors meet their target: %s", (row) => {
  const { target, scale, measure } = scenarios(PARAMETERS.tuning).find(({ name }) => name === row);
  const figure = measure(Math.ceil(scale), 1);
  expect(target.isMet(figure), `${figure}, against ${target.text}`).toBe(true);
});
