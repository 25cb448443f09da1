import { isImputed, withoutMark } from '../../cytometry/imputed.ts';
import { type Channel, rangeOfValues, type Sample } from '../../cytometry/sample.ts';
import { InputError } from '../../errors.ts';
import { sharedColumn } from '../../kernels/columns.ts';
import type { Column } from '../../kernels/native.ts';
import { counted, distinctNames, quoted } from '../../words.ts';
import { MAX_CHANNELS } from '../fcs/channels.ts';
import { Growing } from './growing.ts';
import { looksNumeric, numberReaderOf } from './numbers.ts';
import { parseTable, type Table } from './table.ts';
import { streamCsv } from './write-csv.ts';

const MISSING = /^(|nan|na|n\/a|#n\/a|null)$/i;
const SUMMARY = /^(totals?|sum|mean|average|median):?$/i;

interface Draft {
  name: string;
  cells: Growing<Float64Array>;
  missing: number;
  numbers: number;
  firstText?: string;
}

function readDrafts(table: Table): Draft[] {
  const toNumber = numberReaderOf(table);
  const drafts = table.header.map((name): Draft => ({
    name,
    cells: new Growing((length) => new Float64Array(length)),
    missing: 0,
    numbers: 0,
  }));
  table.forEachRow(({ cells, number }) => {
    if (cells.length < drafts.length) {
      throw new InputError(
        `row ${number} has ${counted(cells.length, 'cell')}, but the header has ${drafts.length}.`,
      );
    }
    drafts.forEach((draft, index) => {
      const value = toNumber(cells[index]);
      draft.cells.push(value ?? NaN);
      if (value !== null) draft.numbers++;
      else if (MISSING.test(cells[index])) draft.missing++;
      else if (index === 0 && SUMMARY.test(cells[index]))
        throw new InputError(
          `row ${number} has ${quoted(cells[index])}, so it is no event. Remove that row.`,
        );
      else if (looksNumeric(cells[index])) {
        throw new InputError(
          `row ${number} has ${quoted(cells[index])}, whose decimal mark differs from the others'.`,
        );
      } else draft.firstText ??= `row ${number} has ${quoted(cells[index])}`;
    });
  });
  return drafts;
}

function columnOf({ cells: { values } }: Draft): Column {
  const isSingle = values.every((value) => Object.is(Math.fround(value), value));
  const column = sharedColumn(values.length, isSingle ? 'single' : 'double');
  column.set(values);
  return column;
}

/** FlowJo heads its exports "FL1-A :: CD3". */
function channelOf(heading: string, column: Column): Channel {
  const [name, label] = heading.split(' :: ').map((part) => part.trim());
  return {
    name,
    label: label || (isImputed({ name }) ? withoutMark(name) : null),
    range: rangeOfValues(column),
    storage: 'float',
    gain: 1,
  };
}

/** A sample from a table with a column per channel and a row per event. */
export function parseEventTable(text: string, name: string): Sample {
  const table = parseTable(text);
  if (table.header.length > MAX_CHANNELS) throw new InputError(`it has more than ${MAX_CHANNELS} columns.`);
  const headless = new InputError(
    'it has no header. Put a row with a name for each column above the events.',
  );
  if (table.header.every((cell) => cell === '' || looksNumeric(cell))) throw headless;
  const warnings: string[] = [];
  const drafts = readDrafts(table).filter((draft, index) => {
    if (draft.firstText && draft.numbers > 0)
      throw new InputError(`${draft.firstText} for ${draft.name}, which is no number.`);
    if (draft.name === '') warnings.push(`Column ${index + 1} has no name, and was left out.`);
    else if (draft.firstText) warnings.push(`Column ${quoted(draft.name)} holds text, and was left out.`);
    else if (draft.missing > 0)
      warnings.push(
        `${draft.name} lacks ${counted(draft.missing, 'value')}. Those events lie outside every gate on it.`,
      );
    return draft.name !== '' && !draft.firstText;
  });
  if (drafts.length === 0) throw new InputError('it has no column of numbers, so it is no table of events.');
  // A column of text must not make the first event pass for the header.
  if (drafts.every((draft) => looksNumeric(draft.name))) throw headless;

  const columns = drafts.map(columnOf);
  const channels = drafts.map((draft, index) => channelOf(draft.name, columns[index]));
  distinctNames(channels.map((channel) => channel.name)).forEach((distinct, index) => {
    if (distinct !== channels[index].name) warnings.push(`A repeated column was named ${distinct}.`);
    channels[index].name = distinct;
  });
  const events = columns[0].length;
  return {
    name,
    events,
    channels,
    columns,
    keywords: new Map(),
    spillover: null,
    compensated: false,
    warnings,
  };
}

export function formatEventTable({ channels, columns, events }: Sample): Iterable<string> {
  return streamCsv(
    channels.map(({ name }) => name),
    events,
    (event) => columns.map((column) => column[event]),
  );
}
