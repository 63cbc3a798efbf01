import { startRelay } from "@/test/relay";

// A process of its own, since the senders' work would add to the delay.
const [url, delayMs] = process.argv.slice(2);
process.send!((await startRelay(url!, { delayMs: Number(delayMs) })).url);
process.on("disconnect", () => process.exit());
