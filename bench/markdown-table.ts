export function printTable(header: string[], rows: (string | number)[][]): void {
  const widths = header.map((title, column) =>
    Math.max(title.length, ...rows.map((row) => String(row[column]).length)),
  );
  for (const cells of [header, widths.map((width) => "-".repeat(width)), ...rows]) {
    console.log(`| ${cells.map((cell, column) => String(cell).padEnd(widths[column]!)).join(" | ")} |`);
  }
  console.log();
}
