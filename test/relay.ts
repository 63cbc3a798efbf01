import { once } from "node:events";
import { connect, createServer, type AddressInfo, type Socket } from "node:net";

/**
 * Stands between a client and the server at `url`, and can go silent without closing anything. The server's answers
 * take `delayMs` longer.
 */
export async function startRelay(url: string, { delayMs = 0 } = {}) {
  const { hostname, port } = new URL(url);
  const pairs: { sockets: [Socket, Socket]; isSilent: boolean }[] = [];
  let isDown = false;
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (near) => {
    const far = connect({ host: hostname, port: Number(port), allowHalfOpen: true, noDelay: true });
    const pair: (typeof pairs)[number] = { sockets: [near, far], isSilent: isDown };
    pairs.push(pair);
    for (const [from, to] of [pair.sockets, [far, near]] as const) {
      const pass = (act: () => unknown) =>
        pair.isSilent || (delayMs && from === far ? setTimeout(act, delayMs) : act());
      from.on("data", (bytes) => pass(() => to.write(bytes)));
      from.on("end", () => pass(() => to.end()));
      from.on("error", () => pass(() => to.destroy()));
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: Object.assign(new URL(url), { port: (server.address() as AddressInfo).port }).href,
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
