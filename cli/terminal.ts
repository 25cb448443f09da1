import { REMEDIES, type Remedy } from '../core/index.ts';

export { counted, grouped } from '../core/words.ts';

export const EXIT = { failed: 1, usage: 2 };

/** What a command says in place of each of the library's remedies. */
const FLAGS: Record<Remedy, string> = {
  recover: 'use --recover to read the complete events',
  keepBits: '--no-mask keeps them',
  firstDataset: '--dataset 1 selects the other',
  readingOptions: '--recover, --no-mask or --match-detectors',
  matchDetectors: 'use --match-detectors',
  chooseChannels: 'Name some with --channels',
  chooseClass: 'Name one with --class',
  giveGates: 'needs --gates',
  giveExamples: 'needs --like',
  giveMarks: 'needs --marks',
  giveNormals: 'needs --unlike',
  chooseSpecimens: 'Say it with --by or --pattern',
  mergeEach: 'Give a folder as --out to merge each',
  otherOutput: 'Choose another --out',
  queueAddress: '--queue needs a URL',
  startWorker: 'Start one with "sluice worker"',
  relink: REMEDIES.relink,
};

export function withFlags(message: string): string {
  return Object.entries(FLAGS).reduce(
    (text, [remedy, flag]) => text.replaceAll(REMEDIES[remedy as Remedy], flag),
    message,
  );
}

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

export function warn(message: string): void {
  say(`warning: ${withFlags(message)}`);
}

export function fail(message: string, code = EXIT.failed): void {
  say(`error: ${withFlags(message)}`);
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
