import { expect } from "./fixtures";
import { scrape } from "./scrape";

export const waitingPolls = async (api) => (await scrape(api)).ratchet_config_polls_waiting;

/** Resolves once the server holds a poll of `poller` for the agent's next config. */
export async function startWaiting(api, agentPath, poller = api) {
  const poll = (headers) => poller.call("GET", `${agentPath}/config`, undefined, headers);
  const [etag, others] = [(await poll({})).headers.get("etag"), await waitingPolls(api)];
  const answer = poll({ "if-none-match": etag, prefer: "wait=60" });
  await expect.poll(() => waitingPolls(api)).toBe(others + 1);
  return { answer };
}
