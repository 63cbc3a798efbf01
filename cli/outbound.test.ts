import { Readable } from "node:stream";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { askJudge } from "@/lib/diagnose/judges/ask-judge";
import { proxyFor } from "@/lib/platform/core/outbound";
import { send } from "@/lib/platform/notify/send";
import { connect } from "@/lib/release/github/client";
import { startModel } from "@/test/model";
import { startProxy } from "@/test/proxy";
import { startReceiver } from "@/test/receiver";
import { request, upload } from "./client";
import { httpTarget } from "./eval/targets/http-target";
import { readModel } from "./model-options";

afterEach(() => vi.unstubAllEnvs());

const named = (url, name) => url.replace("127.0.0.1", `${name}.test`);
const notify = (url) => send({ kind: "webhook", url, secret: `whsec_${btoa("secret")}` }, MESSAGE, 0);
const ask = (url) => httpTarget(url).ask({ input: "Hi", history: [], timeoutMs: 5000 });
const MESSAGE = { id: "1", type: "test", at: "", headline: "Hi", text: "Hi", link: "", event: null };

async function open(edit = (url) => url) {
  const [proxy, receiver] = [await startProxy(), await startReceiver(() => ({ body: { output: "Hello" } }))];
  onTestFinished(() => [proxy, receiver].forEach((each) => each.close()));
  for (const name of ["http_proxy", "https_proxy"]) vi.stubEnv(name, edit(proxy.url));
  for (const name of ["no_proxy", "NO_PROXY"]) vi.stubEnv(name, "");
  vi.stubEnv("RATCHET_KEY", "key");
  return { proxy, ...receiver };
}

test("models, GitHub, destinations, the command and HTTP targets all take the proxy", async () => {
  const { proxy, url, requests } = await open();
  const model = await startModel(() => ({ reasoning: "Fine", pass: true }));
  onTestFinished(model.close);
  vi.stubEnv("OPENAI_BASE_URL", named(model.baseUrl, "model"));
  vi.stubEnv("RATCHET_URL", named(url, "ratchet"));

  expect(await askJudge(readModel({ model: "openai:m" }), { rubric: "Kind", run: "Hi" })).toMatchObject({
    pass: true,
  });
  const github = connect({ baseUrl: named(url, "github"), token: "token", name: "a/b" });
  await github.call({ action: "read", route: "GET /user", answer: z.object({ output: z.string() }) });
  expect(await notify(named(url, "webhook"))).toBeNull();
  expect(await upload("/import", Readable.from(["[1,", "2]"]))).toEqual({ output: "Hello" });
  expect(requests.at(-1).json).toEqual([1, 2]);
  expect((await ask(named(url, "me:a%20b@agent"))).lines).toHaveLength(1);
  expect(requests.at(-1).headers.authorization).toBe(`Basic ${btoa("me:a b")}`);
  expect(await notify(url)).toBeNull();
  expect(proxy.seen).toEqual(["model.test", "github.test", "webhook.test", "ratchet.test", "agent.test"]);
});

test("HTTPS is tunnelled, so TLS is spoken with the host itself", async () => {
  const { proxy, url } = await open();
  const { error } = await notify(named(url, "webhook").replace("http:", "https:"));
  expect(proxy.seen).toEqual(["CONNECT webhook.test"]);
  expect(error).toMatch(/ERR_SSL.*through the proxy/);
});

test.each(["http:", "https:"])("a proxy that refuses %s is named, without its password", async (scheme) => {
  const { url } = await open((proxy) => proxy.replace("p%40ssword", "hunter2"));
  const address = named(url, "host").replace("http:", scheme);
  vi.stubEnv("RATCHET_URL", address);
  const errors = [
    (await notify(address)).error,
    (await ask(address)).error,
    await request("GET", "/agents").catch(String),
  ];
  for (const error of errors) expect(error).toMatch(/the proxy 127.0.0.1:\d+ answered 407/);
  expect(errors.join()).not.toContain("hunter2");
});

test("a file that cannot be read is not blamed on the connection", async () => {
  vi.stubEnv("RATCHET_URL", (await open()).url);
  const file = new Readable({ read: () => file.destroy(new Error("The disk failed")) });
  await expect(upload("/import", file)).rejects.toThrow(/^The disk failed/);
});

test.each([
  ["https://a.test", {}, true],
  ["https://a.test", { https_proxy: "" }, true],
  ["http://a.test", {}, false],
  ["https://localhost:4400", {}, false],
  ["https://127.1.2.3", {}, false],
  ["https://[::1]", {}, false],
  ["https://api.a.test", { NO_PROXY: "b.test, .A.test" }, false],
  ["https://a.test", { no_proxy: "*.a.test" }, false],
  ["https://data.test", { NO_PROXY: "a.test" }, true],
  ["https://a.test", { NO_PROXY: "a.test:443" }, false],
  ["https://a.test", { NO_PROXY: "a.test:8443" }, true],
  ["https://a.test", { NO_PROXY: "b.test,*" }, false],
  ["https://192.0.2.7", { NO_PROXY: "192.0.2.0/24" }, false],
  ["https://192.0.2.7", { NO_PROXY: "192.0.2.8,2.7,192.0.2.0/99" }, true],
  ["https://[2001:db8::1]", { NO_PROXY: "2001:db8::/32" }, false],
])("%s with HTTPS_PROXY and %j is proxied: %s", (url, env, isProxied) => {
  const proxy = proxyFor(new URL(url), { HTTPS_PROXY: "proxy.test:3128", ...env });
  expect(proxy?.href).toBe(isProxied ? "http://proxy.test:3128/" : undefined);
});

test("a proxy of another kind is refused, and not shown", () => {
  expect(() => proxyFor(new URL("https://a.test"), { https_proxy: "ftp://me:secret@proxy.test" })).toThrow(
    /^HTTPS_PROXY must be an http or https URL$/,
  );
});
