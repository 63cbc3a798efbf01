import type { Bucket } from "./history";

// Every batch reads and writes the buckets of each of its agents: over a thousand numbers, most of them small
// counts. As JSON they cost more than storing the runs. Packed, a count is one byte, and any other number is a
// mark and a float.

const FLOAT_MARK = 255;
const FLOAT_BYTES = 8;
const NUMBERS_BESIDE_CELLS = 7;

/** Gives the place after it. */
function put(view: DataView, place: number, value: number): number {
  const isCount = value >= 0 && value < FLOAT_MARK && Number.isInteger(value);
  view.setUint8(place, isCount ? value : FLOAT_MARK);
  if (isCount) return place + 1;
  view.setFloat64(place + 1, value, true);
  return place + 1 + FLOAT_BYTES;
}

export function packBuckets(buckets: Bucket[]): string {
  const numbers = buckets.reduce((sum, { cells }) => sum + NUMBERS_BESIDE_CELLS + 3 * cells.length, 0);
  const bytes = Buffer.allocUnsafe(numbers * (1 + FLOAT_BYTES));
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let end = 0;
  for (const { at, seq, runs, votes, judged, lateFailures, cells } of buckets) {
    for (const value of [at, seq, runs, votes, judged, lateFailures, cells.length])
      end = put(view, end, value);
    for (const cell of cells)
      for (let index = 0; index < cell.length; index++) end = put(view, end, cell[index]!);
  }
  return bytes.toString("base64", 0, end);
}

/** Null if the text is cut short, or holds a number that is not finite. */
export function unpackBuckets(text: string): Bucket[] | null {
  const bytes = Buffer.from(text, "base64");
  let [place, isSound] = [0, true];
  const next = (): number => {
    const first = bytes[place++];
    if (first !== undefined && first !== FLOAT_MARK) return first;
    const value = place + FLOAT_BYTES <= bytes.length ? bytes.readDoubleLE(place) : NaN;
    place += FLOAT_BYTES;
    isSound &&= Number.isFinite(value);
    return value;
  };
  const buckets: Bucket[] = [];
  while (place < bytes.length) {
    const bucket: Bucket = {
      at: next(),
      seq: next(),
      runs: next(),
      votes: next(),
      judged: next(),
      lateFailures: next(),
      cells: [],
    };
    for (let left = next(); left > 0 && isSound; left--) bucket.cells.push([next(), next(), next()]);
    buckets.push(bucket);
  }
  return isSound ? buckets : null;
}
