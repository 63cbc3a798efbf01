import { once } from "node:events";
import { createServer, request } from "node:http";
import { startReceiver } from "../../test/receiver";
import { expect, test } from "../support/fixtures";
import { ADMIN_KEY } from "../support/server";

/** Not loopback, so the browser sends no Sec-Fetch-Site. */
const PUBLIC_URL = "http://ratchet.test";

/** Replaces Host with the upstream's address and adds no header, as nginx does by default. */
async function startRelay(upstream) {
  const { host } = new URL(upstream);
  const relay = createServer((asked, answer) => {
    if (!asked.url.startsWith(`${PUBLIC_URL}/`)) return answer.writeHead(404).end();
    const options = { method: asked.method, headers: { ...asked.headers, host } };
    const passed = request(asked.url.replace(PUBLIC_URL, upstream), options, (response) =>
      response.pipe(answer.writeHead(response.statusCode, response.headers)),
    );
    asked.pipe(passed).on("error", () => answer.destroy());
  });
  await once(relay.listen(0, "127.0.0.1").unref(), "listening");
  return relay;
}

test("behind a proxy, an operator signs in and enables a destination that answered 410", async ({
  browser,
  launch,
}) => {
  const { url, api, output } = await launch({ env: { RATCHET_PUBLIC_URL: PUBLIC_URL } });
  const [relay, receiver] = [await startRelay(url), await startReceiver(() => ({ status: 410 }))];
  await api.post("/destinations", { kind: "webhook", name: "On-call hook", url: receiver.url });
  await api.put("/agents/support/config", { config: { prompt: "Be brief." } });
  await api.post("/patches", {
    agentId: "support",
    title: "Say more",
    rationale: "Too curt",
    set: { prompt: "Explain." },
  });
  await expect.poll(async () => JSON.stringify(await api.get("/destinations"))).toContain('"disabled":true');
  expect(output()).toContain(`${PUBLIC_URL}/sign-in/link?token=`);

  const page = await browser.newPage({ proxy: { server: `http://127.0.0.1:${relay.address().port}` } });
  await page.goto(`${PUBLIC_URL}/settings`);
  await page.getByLabel("Key").fill(ADMIN_KEY);
  await page.getByRole("button", { name: "Sign in", exact: true }).click();
  const notice = page.getByText("This destination is disabled.");
  await expect(notice).toBeVisible();
  await page.getByRole("button", { name: "Enable", exact: true }).click();
  await expect(notice).toBeHidden();
  await page.close();
  relay.close();
  receiver.close();
});
