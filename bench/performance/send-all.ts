import pLimit from "p-limit";

/** With two requests under way, a server never waits for the sender. */
const SENDERS = 2;

export async function sendAll<Body>(bodies: Body[], send: (body: Body) => Promise<void>): Promise<void> {
  const limit = pLimit(SENDERS);
  await Promise.all(bodies.map((body) => limit(send, body)));
}
