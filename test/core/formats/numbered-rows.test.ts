import { expect, test } from 'vitest';
import { parseEventTable } from '../../../core/formats/tables/event-table.ts';
import { parseLabels } from '../../../core/formats/tables/labels.ts';
import { labelledBy } from '../../../core/gating/gated-sample.ts';
import { flagsOf, sampleOf, valuesOf } from '../../support/samples.ts';

function populationsBy(text) {
  const { populations, membership } = labelledBy(sampleOf({ A: [1, 2, 3, 4] }), parseLabels(text));
  return Object.fromEntries(
    populations.map(({ id, name }) => [name, flagsOf(membership.get(id), 4).join('')]),
  );
}

test.each([
  'event,population\n4,B\n2,B\n3,ungated\n1,T\n',
  'Population;Event\nT;1\nB;4\nB;2\nB;2\n',
  'event,population\n2,B\n4,B\n3,\n1,T\n',
  '"population"\n"1" "T"\n"2" "B"\n"3" "ungated"\n"4" "B"\n',
  '"event" "population"\n"1" 4 "B"\n"2" 1 "T"\n"3" 2 "B"\n',
])('labels go to their own events in %j', (text) => {
  expect(populationsBy(text)).toEqual({ T: '1000', B: '0101' });
});

test.each([
  ['0,T', 'row 2 names the event "0"'],
  [',T', 'row 2 names the event ""'],
  ['5,T', "names the event 5. The sample's are 1 to 4"],
  ['1,T\n2,B', "2 labels for the sample's 4 events"],
  ['1,T\n1,B', 'gives event 1 a second population'],
])('the numbered labels %j are refused', (rows, message) => {
  expect(() => populationsBy(`event,population\n${rows}\n`)).toThrow(message);
});

test.each([
  '"FSC-A"\t"CD3"\n"1"\t10.5\t2\n"2"\t11.5\t3\n',
  '"FSC-A" "CD3"\r\n"7" 10.5 2\r\n"40" 11.5 3\r\n',
  '"FSC-A";"CD3"\n"cell a";10,5;2\n"cell b";11,5;3\n',
  'FSC-A\tCD3\n1\t10.5\t2\n2\t11.5\t3\n',
  '"FSC-A" "CD3"\n10.5 2\n11.5 3\n',
  '"","FSC-A","CD3"\n"1",10.5,2\n"2",11.5,3\n',
])("R's table %j is read", (text) => {
  const sample = parseEventTable(text, 'a');
  expect(sample.channels.map(({ name }) => name)).toEqual(['FSC-A', 'CD3']);
  expect(valuesOf(sample)).toEqual([
    [10.5, 11.5],
    [2, 3],
  ]);
});

test.each(['A,B\n10,2,7\n11,3,8\n', 'event,B\n1,2,7\n2,3,8\n', '"A","B"\n"10","2","7"\n"11","3","8"\n'])(
  'a missing heading is not taken for row names in %j',
  (text) => expect(() => parseEventTable(text, 'a')).toThrow('no header'),
);
