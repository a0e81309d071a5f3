/** Formats a Markdown table that also lines up as plain text. The first column holds names, the others figures. */
export function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const widths = header.map((title, column) => rows.reduce((w, row) => Math.max(w, row[column].length), title.length));
  const rule = widths.map((width, column) => (column === 0 ? '-' : ':').padStart(width, '-'));
  const align = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return [header, rule, ...rows].map((cells) => `| ${cells.map(align).join(' | ')} |`).join('\n');
}
