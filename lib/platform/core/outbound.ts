// Every request that the server or the command sends goes through here, so that all take the same proxy.
import { BlockList, isIP } from "node:net";
import type { Dispatcher, RequestInit as UndiciInit } from "undici";
import { isRefusal, Refusal } from "./errors";

type Environment = Record<string, string | undefined>;

const LOOPBACK = ["localhost", "127.0.0.0/8", "::1", "0.0.0.0", "::"];
/** Each caller has its own time-out, which may be longer than undici's five minutes. */
const NO_TIMEOUTS = { headersTimeout: 0, bodyTimeout: 0 };

const dispatchers = new Map<string | undefined, Dispatcher>();

const variable = (env: Environment, name: string): string =>
  env[name.toLowerCase()]?.trim() || env[name]?.trim() || "";

/** An entry is `*`, a domain with its subdomains, an address or a CIDR range, and may name a port. */
function covers(entry: string, url: URL): boolean {
  const [, name = entry, port] = /^(\[.+\]|[^:]+):(\d+)$/.exec(entry) ?? [];
  if (port && port !== (url.port || (url.protocol === "https:" ? "443" : "80"))) return false;
  const bare = (text: string): string => text.replace(/^\*?\.|[[\]]|\.$/g, "");
  const [host, pattern] = [bare(url.hostname), bare(name)];
  if (pattern === "*") return true;
  if (!isIP(host)) return `.${host}`.endsWith(`.${pattern}`);

  const [, address = "", prefix] = /^([^/]+)(?:\/(\d+))?$/.exec(pattern) ?? [];
  const family = (ip: string) => (isIP(ip) === 4 ? "ipv4" : "ipv6");
  const bits = isIP(address) === 4 ? 32 : 128;
  if (!isIP(address) || Number(prefix) > bits) return false;
  const range = new BlockList();
  range.addSubnet(address, Number(prefix ?? bits), family(address));
  return range.check(host, family(host));
}

/** Null for a direct connection. Loopback always gets one, since to a proxy it means another machine. */
export function proxyFor(url: URL, env: Environment = process.env): URL | null {
  const name = url.protocol === "https:" ? "HTTPS_PROXY" : "HTTP_PROXY";
  const value = variable(env, name);
  const exceptions =
    variable(env, "NO_PROXY")
      .toLowerCase()
      .match(/[^\s,]+/g) ?? [];
  if (!value || [...LOOPBACK, ...exceptions].some((entry) => covers(entry, url))) return null;
  const address = value.includes("://") ? value : `http://${value}`;
  // The value may hold a password, so it is not shown.
  if (!/^https?:/i.test(address) || !URL.canParse(address))
    throw new Refusal("conflict", `${name} must be an http or https URL`);
  return new URL(address);
}

async function dispatcherFor(url: URL): Promise<Dispatcher> {
  // Loaded on first use, since many commands and servers never send a request.
  const { Agent, Pool, ProxyAgent } = await import("undici");
  const uri = proxyFor(url)?.href;
  if (!dispatchers.has(uri)) {
    const factory = (origin: string | URL, options: object) =>
      new Pool(origin, { ...options, ...NO_TIMEOUTS });
    // Plain HTTP is forwarded, since many proxies open a tunnel to port 443 only.
    dispatchers.set(uri, uri ? new ProxyAgent({ uri, factory, proxyTunnel: false }) : new Agent({ factory }));
  }
  return dispatchers.get(uri)!;
}

/** `fetch` that follows no redirect, which would carry a secret to another host. */
export async function outboundFetch(url: string | URL, init?: RequestInit): Promise<Response> {
  const [{ fetch }, dispatcher] = [await import("undici"), await dispatcherFor(new URL(url))];
  return (await fetch(url, {
    ...(init as UndiciInit),
    redirect: "manual",
    dispatcher,
  })) as unknown as Response;
}

/** For Node's streams, and for the ports and headers that `fetch` forbids. */
export async function outboundRequest(
  url: URL,
  options: Omit<Dispatcher.RequestOptions, "origin" | "path">,
): Promise<Dispatcher.ResponseData> {
  return (await dispatcherFor(url)).request({
    ...options,
    origin: url.origin,
    path: url.pathname + url.search,
  });
}

/** Why a request got no answer, such as "ECONNREFUSED". Not the error's message, which may quote a secret. */
export function connectionFault(error: unknown, url: string | URL): string {
  let [code, status]: (string | undefined)[] = [];
  for (let link = error as NodeJS.ErrnoException | undefined; link; link = link.cause as typeof link) {
    if (isRefusal(link)) return link.message;
    if (typeof link.code === "string") code = link.code === "UND_ERR_SOCKET" ? "ECONNRESET" : link.code;
    if (link.message === "bad port") code = "a port that fetch blocks";
    status ??= /^Proxy [\w ]+\((\d{3})\)/.exec(link.message)?.[1];
  }
  const [proxy, reason] = [proxyFor(new URL(url)), code ?? "no reason given"];
  if (!proxy) return reason;
  return status ? `the proxy ${proxy.host} answered ${status}` : `${reason}, through the proxy ${proxy.host}`;
}
