import { CLIENT, startIdentityProvider } from "../../test/identity-provider";
import { expect, test } from "../support/fixtures";

const ACCOUNTS = {
  author: { name: "Author", email: "author@example.com", email_verified: true, groups: ["support"] },
  lead: { name: "Lead", email: "lead@example.com", email_verified: true },
  guest: { name: "Guest", email: "lead@example.com", email_verified: false, groups: ["visitors"] },
};
const ACCESS = `
- { group: support, role: operator, agents: [support] }
- { email: lead@example.com, role: operator }
- { domain: example.com, role: viewer }`;

test("people sign in through a provider, and one approves what another proposed", async ({
  launch,
  context,
}) => {
  const provider = await startIdentityProvider(ACCOUNTS);
  const { url, api } = await launch({
    env: {
      RATCHET_OIDC_ISSUER: provider.issuer,
      RATCHET_OIDC_CLIENT_ID: CLIENT.client_id,
      RATCHET_OIDC_CLIENT_SECRET: CLIENT.client_secret,
      RATCHET_OIDC_ACCESS: ACCESS,
    },
  });
  const page = await context.newPage();
  const post = (path, data) => page.request.post(`${url}/api/v1${path}`, { data });
  const propose = (agentId) =>
    post("/patches", { agentId, title: "Say more", rationale: "Curt.", set: { a: 2 } });
  const start = () => page.getByRole("link", { name: "Continue with single sign-on" }).click();
  async function signIn(account, path) {
    await context.clearCookies();
    await page.goto(url + path);
    await start();
    await page.getByLabel("Account").fill(account);
    await page.keyboard.press("Enter");
    await page.waitForURL(`${url}/**`);
  }

  await test.step("keys work while the provider is down", async () => {
    for (const id of ["support", "billing"]) await api.put(`/agents/${id}/config`, { config: { a: 1 } });
    await api.patch("/agents/support/settings", { requireSecondPerson: true });
    await api.post("/keys", { name: "of all teams", role: "viewer" });
    await page.goto(`${url}/sign-in`);
    await start();
    await expect(page.getByRole("main")).toContainText("it did not answer");
    provider.open(`${url}/sign-in/oidc/callback`);
  });

  await test.step("someone whom no rule names is told why", async () => {
    await signIn("guest", "/");
    await expect(page.getByRole("main")).toContainText(/has not verified lead@example.com.*groups: visitors/);
    expect((await page.request.get(`${url}/api/v1/agents`)).status()).toBe(401);
  });

  const patchPath = await test.step("a role holds only on its own agents", async () => {
    const answer = page.waitForRequest(/oidc\/callback/);
    await signIn("author", "/sign-in?next=//127.0.0.1:1/");
    await expect(page).toHaveURL(`${url}/`);
    await expect(page.getByRole("link", { name: "billing" }).first()).toBeVisible();
    expect((await propose("billing")).status()).toBe(403);
    expect(await (await page.request.get(`${url}/settings/keys`)).text()).not.toContain("of all teams");
    const replayed = await fetch((await answer).url(), { redirect: "manual" });
    expect(replayed.headers.get("location")).toContain("refused=invalid");
    return `/patches/${(await (await propose("support")).json()).id}`;
  });

  await test.step("the proposer cannot approve", async () => {
    await page.goto(url + patchPath);
    await expect(page.getByText("this patch is yours")).toBeVisible();
    await expect(page.getByRole("button", { name: "Approve" })).toBeDisabled();
    expect((await post(`${patchPath}/approve`, {})).status()).toBe(403);
  });

  await test.step("another person can, and is named", async () => {
    await signIn("lead", patchPath);
    await page.getByRole("button", { name: "Approve" }).click();
    await expect(page.getByText("by Lead <lead@example.com>").first()).toBeVisible();
    await expect(page.getByText("by Author <author@example.com>").first()).toBeVisible();
    await api.post("/traces", { id: "run", agentId: "billing", success: true, durationMs: 1 });
    await post("/scores", { traceId: "run", name: "helpful", value: 1 });
    await page.goto(`${url}/traces/run`);
    await expect(page.getByRole("main")).toContainText("Lead <lead@example.com>");
    await page.getByRole("button", { name: "Sign out" }).click();
    await expect(page).toHaveURL(/sign-in/);
  });
  provider.close();
});
