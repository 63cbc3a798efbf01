import { expect, test } from "vitest";
import { giveWay } from "./give-way";

test("long work lets other work run, and ends though the loop is never quiet", async () => {
  const busy = (ms) => {
    for (const until = performance.now() + ms; performance.now() < until;);
  };
  const order = [];
  let other = setImmediate(function again() {
    order.push("other");
    busy(1);
    other = setImmediate(again);
  });
  for (let step = 0; step < 3; step++) {
    busy(5);
    await giveWay();
    order.push("step");
  }
  clearImmediate(other);
  expect(order.join(" ")).toMatch(/^((other )+step ?){3}$/);
});
