import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";

/** A local HTTP server that records requests. `reply` gives `{status, headers, body}`, or nothing to hang. */
export async function startReceiver(reply = () => ({ status: 200 })) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const body = await text(request);
    const received = {
      method: request.method,
      path: request.url,
      headers: request.headers,
      body,
      json: body && JSON.parse(body),
    };
    requests.push(received);
    const answer = await reply(received, requests.length);
    if (!answer) return;
    const isText = typeof answer.body === "string";
    response.writeHead(answer.status ?? 200, {
      "content-type": isText ? "text/plain" : "application/json",
      ...answer.headers,
    });
    response.end(isText ? answer.body : JSON.stringify(answer.body));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    requests,
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
}
