export type Cell = string | number | boolean | null;

/** Numbers read back exactly, and a spreadsheet takes no text for a formula. */
function formatCell(cell: Cell): string {
  if (typeof cell !== 'string') return Object.is(cell, -0) ? '-0' : String(cell ?? '');
  const text = /^\s*[=+\-@]|^[\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",;|\t\r\n]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csvLine(cells: readonly Cell[]): string {
  return `${cells.map(formatCell).join(',')}\n`;
}

export function formatCsv(rows: readonly (readonly Cell[])[]): string {
  return rows.map(csvLine).join('');
}

/** The pieces of a table that is too long to hold as one text. */
export function* streamCsv(
  header: readonly string[],
  rows: number,
  rowAt: (row: number) => Cell[],
): Generator<string> {
  let piece = csvLine(header);
  for (let row = 0; row < rows; row++) {
    piece += csvLine(rowAt(row));
    if (piece.length > 1 << 20) {
      yield piece;
      piece = '';
    }
  }
  yield piece;
}
