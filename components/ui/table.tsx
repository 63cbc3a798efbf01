import clsx from "clsx";
import type { ReactNode } from "react";
import { Link } from "./link";

export interface Column<Row> {
  header: string;
  cell: (row: Row) => ReactNode;
  numeric?: boolean;
  /** Takes the width that is left. */
  grow?: boolean;
  /** Left out on a narrow screen. */
  wideOnly?: boolean;
}

interface Props<Row> {
  label: string;
  columns: Column<Row>[];
  rows: Row[];
  rowKey: (row: Row) => string | number;
}

function cellClass<Row>({ numeric, grow, wideOnly }: Column<Row>): string {
  return clsx(
    "px-2 first:pl-4 last:pr-4 md:px-3",
    numeric ? "text-right tabular-nums max-md:pr-4" : "text-left",
    grow ? "w-full max-w-0" : "whitespace-nowrap",
    wideOnly && "max-md:hidden",
  );
}

export function Table<Row>({ label, columns, rows, rowKey }: Props<Row>): ReactNode {
  return (
    <table aria-label={label} className="w-full">
      <thead>
        <tr className="text-xs text-muted">
          {columns.map((column) => (
            <th key={column.header} scope="col" className={clsx(cellClass(column), "h-9 font-medium")}>
              {column.header}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((row) => (
          <tr key={rowKey(row)} className="border-t hover:bg-subtle/50">
            {columns.map((column) => (
              <td key={column.header} className={clsx(cellClass(column), "py-2.5")}>
                {column.cell(row)}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

interface TitleCellProps {
  href: string;
  title: string;
  detail?: string | null;
  /** Stands before the detail on a narrow screen, in place of a column that is left out there. */
  narrowPrefix?: string;
}

export function TitleCell({ href, title, detail, narrowPrefix }: TitleCellProps): ReactNode {
  return (
    <Link href={href} className="group block">
      <span className="block truncate font-medium group-hover:underline">{title}</span>
      <span className="block truncate text-xs text-muted">
        {narrowPrefix && <span className="md:hidden">{narrowPrefix} · </span>}
        {detail?.slice(0, 300)}
      </span>
    </Link>
  );
}
