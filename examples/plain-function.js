// Records each call of a function as a run, and takes its config from Ratchet.
import { Ratchet, step } from "agent-ratchet-sdk";

const ORDERS = { A1: "shipped" };

const ratchet = new Ratchet();
const agent = ratchet.agent("orders-js", { config: { reply: "Your order is {status}." } });

const answer = agent.wrapSafe(
  async (run, orderId) => {
    const status = await step({ kind: "tool", name: "find_order", input: orderId }, () => {
      if (!ORDERS[orderId]) throw new Error(`No order ${orderId}`);
      return ORDERS[orderId];
    });
    return run.config.reply.replace("{status}", status);
  },
  { task: "order status" },
);

for (const orderId of ["A1", "B2"]) {
  const outcome = await answer(orderId);
  console.log(outcome.success ? outcome.result : `Failed: ${outcome.error.message}`);
}
