import { once } from "node:events";
import { createServer, request } from "node:http";
import { connect } from "node:net";

/** A forward proxy that wants a password, and takes every host name to mean this machine. */
export async function startProxy() {
  const seen = [];
  const isAllowed = ({ headers }) => headers["proxy-authorization"] === `Basic ${btoa("user:p@ssword")}`;
  const server = createServer((incoming, response) => {
    if (!isAllowed(incoming)) return response.writeHead(407).end();
    const { hostname, port, pathname, search } = new URL(incoming.url);
    seen.push(hostname);
    const { method, headers } = incoming;
    const onward = request({ host: "127.0.0.1", port, path: pathname + search, method, headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    incoming.pipe(onward.on("error", () => response.writeHead(502).end()));
  });
  server.on("connect", (incoming, socket) => {
    if (!isAllowed(incoming)) return socket.end("HTTP/1.1 407 Proxy Authentication Required\r\n\r\n");
    const [hostname, port] = incoming.url.split(":");
    seen.push(`CONNECT ${hostname}`);
    const onward = connect(port, "127.0.0.1", () => socket.write("HTTP/1.1 200 OK\r\n\r\n"));
    socket
      .on("error", () => onward.destroy())
      .pipe(onward.on("error", () => socket.destroy()))
      .pipe(socket);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://user:p%40ssword@127.0.0.1:${server.address().port}`,
    seen,
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
}
