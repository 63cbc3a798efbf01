import { createCipheriv, createDecipheriv, createHash } from "node:crypto";
import { z } from "zod";
import { Refusal } from "@/lib/platform/core/errors";

// A ticket stands for a drawn run. A trace's id may name its model, and its place in the order of arrival
// tells the arm at a share of 1, so the ticket is that place enciphered as one block. It keeps a reader from
// learning the arm by accident, and is no secret from someone who may read the traces anyway.
const CIPHER = "aes-256-ecb";
const BLOCK_BYTES = 16;
const SEQ_BYTES = 6;

export const ticketInput = z.string().regex(/^[0-9a-f]{32}$/, "must be the ticket of a drawn run");

const keyOf = (scope: string): Buffer => createHash("sha256").update(scope).digest();

export function ticketFor(scope: string, seq: number): string {
  const block = Buffer.alloc(BLOCK_BYTES);
  block.writeUIntBE(seq, 0, SEQ_BYTES);
  return createCipheriv(CIPHER, keyOf(scope), null).setAutoPadding(false).update(block).toString("hex");
}

export function seqOf(scope: string, ticket: string): number {
  const block = createDecipheriv(CIPHER, keyOf(scope), null).setAutoPadding(false).update(ticket, "hex");
  if (block.subarray(SEQ_BYTES).some(Boolean))
    throw new Refusal("invalid", "ticket: was not drawn for this review");
  return block.readUIntBE(0, SEQ_BYTES);
}
