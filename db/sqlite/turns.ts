import { once } from "node:events";
import { MessageChannel, type MessagePort } from "node:worker_threads";

// SQLite has one writer at a time, and a connection that finds the lock taken blocks its thread. So the threads of a
// server take turns, which the main one gives out in order.

/** Resolves when it is the caller's turn to write, with the function that ends it. */
export type TakeTurn = () => Promise<() => void>;

const lastTurns = new Map<string, Promise<void>>();

export function turnsAt(file: string): TakeTurn {
  return async () => {
    const before = lastTurns.get(file);
    let end!: () => void;
    lastTurns.set(file, new Promise((resolve) => (end = resolve)));
    await before;
    return end;
  };
}

/** For a worker thread. `ask` gets the port to `lendTurn`. */
export function borrowedTurns(ask: (port: MessagePort) => void): TakeTurn {
  return async () => {
    const { port1, port2 } = new MessageChannel();
    ask(port2);
    await once(port1, "message");
    return () => port1.close();
  };
}

/** The turn lasts until the port closes, which it also does if its thread dies. */
export async function lendTurn(takeTurn: TakeTurn, port: MessagePort): Promise<void> {
  const closed = once(port, "close");
  const end = await takeTurn();
  port.postMessage(null);
  await closed;
  end();
}
