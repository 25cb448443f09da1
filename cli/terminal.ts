export const EXIT = { failed: 1, usage: 2 };

/** Files can hold control characters, which a terminal would obey. */
function printable(text: string): string {
  return text.replaceAll(/\p{Cc}/gu, '\uFFFD');
}

/** Results go to stdout. Everything else goes to stderr. */
export function print(...lines: string[]): void {
  process.stdout.write(`${lines.map(printable).join('\n')}\n`);
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

export function say(message: string): void {
  process.stderr.write(`${process.stderr.isTTY ? '\r\x1b[K' : ''}${printable(message)}\n`);
}

/** A terminal shows the latest step only. A log keeps them all. */
export function progress(message: string): void {
  if (process.stderr.isTTY)
    process.stderr.write(`\r\x1b[K${printable(message).slice(0, process.stderr.columns - 1)}`);
  else say(message);
}

export function stageProgress(stage: string, done: number, total: number): void {
  progress(`${stage}, ${done + 1} of ${total}…`);
}

export function warn(message: string): void {
  say(`warning: ${message}`);
}

export function fail(message: string, code = EXIT.failed): void {
  say(`error: ${message}`);
  process.exitCode = code;
}

/** Lines with the cells in columns. Those from `firstNumber` on are aligned to the right. */
export function columns(rows: string[][], firstNumber = Infinity): string[] {
  const widths = rows[0].map((_, column) =>
    rows.reduce((width, row) => Math.max(width, row[column].length), 0),
  );
  const padded = (cell: string, column: number): string =>
    column < firstNumber ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return rows.map((row) => row.map(padded).join('  ').trimEnd());
}
