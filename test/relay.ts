import { once } from "node:events";
import { connect, createServer } from "node:net";

/** Stands between a client and the server at `url`, and can go silent without closing anything. */
export async function startRelay(url) {
  const { hostname, port } = new URL(url);
  const pairs = [];
  let isDown = false;
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (near) => {
    const far = connect({ host: hostname, port: Number(port), allowHalfOpen: true, noDelay: true });
    const pair = { sockets: [near, far], isSilent: isDown };
    pairs.push(pair);
    for (const [from, to] of [pair.sockets, [far, near]]) {
      from.on("data", (bytes) => pair.isSilent || to.write(bytes));
      from.on("end", () => pair.isSilent || to.end());
      from.on("error", () => pair.isSilent || to.destroy());
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: Object.assign(new URL(url), { port: server.address().port }).href,
    /** The open connections stay silent for good, and new ones too until `restore`. */
    silence() {
      isDown = true;
      for (const pair of pairs) pair.isSilent = true;
    },
    restore() {
      isDown = false;
    },
    close() {
      server.close();
      for (const socket of pairs.flatMap(({ sockets }) => sockets)) socket.destroy();
    },
  };
}
