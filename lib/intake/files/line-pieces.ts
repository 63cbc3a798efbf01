export const LINE_BREAK = /\r\n|\n|\r/;

/** A part of a line, which may be too long to hold. */
export interface Piece {
  text: string;
  line: number;
  endsLine: boolean;
}

/** Cuts each chunk at its line breaks. */
export async function* linePieces(chunks: AsyncIterable<string>): AsyncGenerator<Piece[]> {
  let line = 1;
  let afterReturn = false;
  for await (const chunk of chunks) {
    if (chunk === "") continue;
    const texts = chunk.slice(afterReturn && chunk.startsWith("\n") ? 1 : 0).split(LINE_BREAK);
    afterReturn = chunk.endsWith("\r");
    yield texts.map((text, index) => ({ text, line: line + index, endsLine: index < texts.length - 1 }));
    line += texts.length - 1;
  }
  yield [{ text: "", line, endsLine: true }];
}
