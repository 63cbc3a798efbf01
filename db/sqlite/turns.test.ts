import { setImmediate as nextTurn } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { expect, test } from "vitest";
import { borrowedTurns, lendTurn, turnsAt } from "./turns";

test("turns come one at a time and in order, whether taken or borrowed", async () => {
  const [own, seen] = [turnsAt("ordered.db"), []];
  const borrowed = borrowedTurns((port) => lendTurn(own, port));
  await Promise.all(
    [own, borrowed, own, borrowed].map(async (take, index) => {
      const end = await take();
      seen.push(index);
      await nextTurn();
      seen.push(index);
      end();
    }),
  );
  expect(seen).toEqual([0, 0, 1, 1, 2, 2, 3, 3]);
});

test("a thread that dies gives up its turn, and one that it waited for", async () => {
  const own = turnsAt("abandoned.db");
  const thread = new Worker(
    `const ask = () => {
      const { port1, port2 } = new MessageChannel();
      require("node:worker_threads").parentPort.postMessage(port2, [port2]);
      return port1;
    };
    [ask(), ask()][0].on("message", () => process.exit(1));`,
    { eval: true },
  );
  const lent = [];
  thread.on("message", (port) => lent.push(lendTurn(own, port)));
  await new Promise((resolve) => thread.on("exit", resolve));
  (await own())();
  expect(await Promise.all(lent)).toHaveLength(2);
});
