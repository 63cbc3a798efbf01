"""Records each call of a function as a run, and takes its config from Ratchet."""

from agent_ratchet import Ratchet, current_run, step

ORDERS = {"A1": "shipped"}

ratchet = Ratchet()
agent = ratchet.agent("orders-py", config={"reply": "Your order is {status}."})


@agent.wrap_safe(task="order status")
def answer(order_id: str) -> str:
    with step("tool", "find_order", input=order_id) as call:
        if order_id not in ORDERS:
            raise LookupError(f"No order {order_id}")
        call.output = ORDERS[order_id]
    reply: str = current_run().config["reply"]
    return reply.replace("{status}", ORDERS[order_id])


for order_id in ["A1", "B2"]:
    outcome = answer(order_id)
    print(outcome.result if outcome.success else f"Failed: {outcome.error}")
