import { expect, test } from 'vitest';
import { parseLinks, parseMarks } from '../../../core/formats/tables/marks.ts';

function read(text, events = 6) {
  const notes = [];
  const marks = parseMarks(text, events, (note) => notes.push(note));
  return {
    ...Object.fromEntries(marks.map((kind) => [kind.name, [...kind.events]])),
    ...(notes.length > 0 && { notes }),
  };
}
const MARKS = { T: [1, 4], ungated: [2] };

test.each([
  ['empty lines', 'population\n\nT\nungated\n\nT\n\n'],
  ['quoted empty cells', 'population\n""\nT\nungated\n""\nT\n""\n'],
  [
    'Windows line ends, a title and other cases',
    'Marks\r\n\r\nPOPULATION\r\n\r\nT\r\nUngated\r\n\r\nt\r\n\r\n',
  ],
  ['old Mac line ends', 'population\r\rT\rungated\r\rT\r\r'],
  ['a separator hint and a second column', 'sep=;\nnote;population\n;\n;T\nx;ungated\n;\n;T\n;\n'],
  ['numbered events in any order', 'Event;Population\n5;T\n\n2,0;T\n3;ungated\n2;T\n6;\n'],
  ['numbers as NumPy writes them', 'event,population\n2.000e+00,T\n5E+00,T\n3.000e+00,ungated\n'],
])('marks are read with %s', (_, text) => expect(read(text)).toEqual(MARKS));

test('empty rows that a spreadsheet left off the end are assumed, and said to be', () => {
  expect(read('population\n\nT\nungated\n\nT\n')).toEqual({
    ...MARKS,
    notes: [expect.stringContaining('5 rows')],
  });
});

test.each([
  ['population\nT\nungated\nT\n', "3 rows for the sample's 6 events"],
  ['population\n\n\nT\nungated\n\nT\n\n', "7 rows for the sample's 6 events"],
  ['event,population\n0,T\n', 'names the event "0"'],
  ['event,population\n1.50e0,T\n', 'names the event "1.50e0"'],
  ['event,population\n7,T\n', "The sample's are 1 to 6"],
  ['event,population\n1,T\n1,B\n', 'a second population'],
  ['population\n\n\n', 'no event has a population'],
])('%j is refused', (text, cause) => expect(() => read(text)).toThrow(cause));

test('an event that a spreadsheet may have rounded is refused', () =>
  expect(() => read('event,population\n1.2E+03,T\n', 5000)).toThrow('names the event'));

test('links are read, and an unknown kind is refused', () => {
  expect(parseLinks('First;Second;Link\n1;2;Same\n\n6;3;different\n', 6)).toEqual([
    { same: true, events: [0, 1] },
    { same: false, events: [5, 2] },
  ]);
  expect(() => parseLinks('first,second,link\n1,2,maybe\n', 6)).toThrow('Write "same" or "different"');
  expect(() => parseLinks('first,second,link\n', 6)).toThrow('no links');
});
