import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { Refusal } from "@/lib/platform/core/errors";
import type { Reading } from "./import-options";
import { unknownFormat } from "./import-result";
import { peek } from "./peek";

const BYTE_ORDER_MARKS = Object.entries({
  fffe0000: "utf-32le",
  "0000feff": "utf-32be",
  fffe: "utf-16le",
  feff: "utf-16be",
  efbbbf: "utf-8",
});
const ZIP_OR_OLD_OFFICE = /^(504b0304|d0cf11e0)/;
// Western text has few bytes beyond ASCII in a row, and none of these.
const NOT_WESTERN = /[\x80-\xff]{5}|[\x81\x83\x8d\x8f\x90\x9d]/;
const HEAD_BYTES = 64;
// A log that a crash has padded with zeros still starts with a record.
const BINARY = /^(%PDF-|\x89PNG|(?!\s*[{[])[^]*[\0-\x08\x0e-\x19])/;
const MAX_HELD_BYTES = 1024 * 1024;

interface Decoder {
  write(bytes: Buffer): string;
  end(): string | undefined;
}

export async function* decodeText(
  source: AsyncGenerator<Uint8Array>,
  reading: Reading,
): AsyncGenerator<string> {
  const [head, bytes] = await peek(source, HEAD_BYTES);
  const decoder = chooseDecoder(Buffer.concat(head).subarray(0, HEAD_BYTES), reading);
  for await (const chunk of bytes) yield decoder.write(Buffer.from(chunk));
  yield decoder.end() ?? "";
}

function chooseDecoder(head: Buffer, reading: Reading): Decoder {
  const start = head.toString("hex", 0, 4);
  if (head.toString("latin1", 0, 4) === "PAR1")
    throw unknownFormat("The file is Parquet, which Ratchet does not read; save it as JSONL");
  if (ZIP_OR_OLD_OFFICE.test(start)) {
    throw new Refusal("invalid", "The file is a workbook or a zip archive. Save it as CSV, or unpack it.");
  }
  const encoding =
    BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark))?.[1] ??
    reading.encoding ??
    (/^..00..00$/.test(start) ? "utf-16le" : /^00..00..$/.test(start) ? "utf-16be" : undefined);
  if (!encoding && BINARY.test(head.toString("latin1"))) throw unknownFormat();
  return encoding ? iconv.getDecoder(encoding as iconv.Encoding) : utf8OrWindows1252(reading);
}

/**
 * Decides for each stretch of bytes beyond ASCII by itself. The first may come a gigabyte into the file,
 * and the text must not depend on where the upload was cut into chunks.
 */
function utf8OrWindows1252({ notes }: Reading): Decoder {
  let held: Buffer = Buffer.alloc(0);

  function decode(bytes: Buffer): string {
    if (isUtf8(bytes)) return bytes.toString();
    return bytes.toString("latin1").replace(/[\x80-\xff]+/g, (text) => {
      const stretch = Buffer.from(text, "latin1");
      if (isUtf8(stretch) || isCutUtf8(stretch)) return stretch.toString();
      // Garbled text could not be taken back, so it is better not stored.
      if (NOT_WESTERN.test(text)) {
        throw new Refusal(
          "invalid",
          "The file has text that is neither UTF-8 nor Western European. Set the encoding, such as windows-1251, gbk or shift_jis.",
        );
      }
      notes.add("Text that is not UTF-8 was read as Windows-1252.");
      return iconv.decode(stretch, "windows-1252");
    });
  }

  return {
    write(chunk) {
      const bytes = Buffer.concat([held, chunk]);
      let end = bytes.findLastIndex((byte) => byte < 0x80) + 1;
      if (bytes.length - end > MAX_HELD_BYTES) {
        const lastCharacter = bytes.subarray(-4).findLastIndex((byte) => byte >= 0xc0);
        end = bytes.length - 4 + Math.max(lastCharacter, 0);
      }
      held = bytes.subarray(end);
      return decode(bytes.subarray(0, end));
    },
    end: () => decode(held),
  };
}

/** As a writer leaves it that died within a character. */
function isCutUtf8(stretch: Buffer): boolean {
  return /^[^\uFFFD]{2,}\uFFFD$/.test(stretch.toString());
}
