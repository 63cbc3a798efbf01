import { MessageChannel, receiveMessageOnPort, Worker } from "node:worker_threads";
import { errorText } from "./error-text.js";

export interface HttpRequest {
  url: string;
  method: string;
  headers: Record<string, string>;
  body?: string;
  timeoutMs: number;
}

/** Status 0 means no answer, and then the body says why. */
export interface HttpReply {
  status: number;
  body: string;
  etag?: string;
  retryAfter?: string;
}

// Requests run on a thread for two reasons. An unref'd socket still holds the process open while it
// connects or has a write pending, and an unref'd thread does not. And an "exit" listener cannot wait for
// the event loop, but can wait for a thread. The source is text so that it survives bundling.
const THREAD_SOURCE = `
function send({ url, method, headers, body }, signal) {
  return new Promise((resolve, reject) => {
    const client = require(/^https:/i.test(url) ? "node:https" : "node:http");
    const request = client.request(url, { method, headers, signal }, (response) => {
      const { etag, "retry-after": retryAfter } = response.headers;
      require("node:stream/consumers")
        .text(response)
        .then((text) => resolve({ status: response.statusCode, body: text, etag, retryAfter }), reject);
    });
    request.on("error", (error) => reject(Object.assign(error, { reused: request.reusedSocket })));
    request.end(body);
  });
}

require("node:worker_threads").parentPort.on("message", async ({ request, port, done }) => {
  const controller = new AbortController();
  const { signal } = controller;
  const timer = setTimeout(() => controller.abort(), request.timeoutMs);
  // The caller closes its port once it has no use for the answer.
  const hangUp = () => controller.abort();
  port.once("close", hangUp);
  const reply = await send(request, signal)
    // The server may close an idle connection just as it is used again.
    .catch((error) => (error.reused && error.code === "ECONNRESET" ? send(request, signal) : Promise.reject(error)))
    .catch((error) => ({ status: 0, body: signal.aborted ? "no answer in time" : error.message || error.code }));
  clearTimeout(timer);
  port.off("close", hangUp).postMessage(reply);
  if (done) {
    Atomics.store(done, 0, 1);
    Atomics.notify(done, 0);
  }
});
`;

let thread: Worker | undefined;

function runningThread(): Worker {
  if (thread) return thread;
  // The host's preloads, such as loaders and instrumentation, must not run a second time here.
  thread = new Worker(THREAD_SOURCE, { eval: true, execArgv: [], env: { ...process.env, NODE_OPTIONS: "" } });
  // Its requests fail as their ports close, and the next request starts a new thread.
  thread.on("error", () => (thread = undefined));
  thread.unref();
  return thread;
}

/** `open` holds a function that ends the request, for as long as it is under way. */
export function send(request: HttpRequest, open?: Set<() => void>): Promise<HttpReply> {
  const { port1, port2 } = new MessageChannel();
  const hangUp = (): void => port1.close();
  open?.add(hangUp);
  return new Promise<HttpReply>((resolve) => {
    port1.once("message", resolve);
    port1.once("close", () => resolve({ status: 0, body: "the request thread ended" }));
    port1.unref();
    runningThread().postMessage({ request, port: port2 }, [port2]);
  })
    .catch((error: unknown) => ({ status: 0, body: errorText(error) }))
    .finally(() => {
      open?.delete(hangUp);
      hangUp();
    });
}

export function sendBlocking(request: HttpRequest): HttpReply {
  const { port1, port2 } = new MessageChannel();
  try {
    const done = new Int32Array(new SharedArrayBuffer(4));
    runningThread().postMessage({ request, port: port2, done }, [port2]);
    Atomics.wait(done, 0, 0, request.timeoutMs);
    const reply = receiveMessageOnPort(port1)?.message as HttpReply | undefined;
    return reply ?? { status: 0, body: "no answer in time" };
  } catch (error) {
    return { status: 0, body: errorText(error) };
  } finally {
    port1.close();
  }
}
