import { describe, expect, test } from 'vitest';
import { InputError } from '../../../core/errors.ts';
import { loadSample, readSample, sourcesOf } from '../../../core/formats/load-sample.ts';
import { dataJson, dataPath, lacks } from '../../support/data.ts';
import { fcsBytes, read, valuesOf } from '../../support/samples.ts';

const fileOf = (name) => ({ path: dataPath('fcs', name), name });
const open = (name, options) => readSample(fileOf(name), options);
const entries = Object.entries(dataJson('fcs/expected.json', {}));

describe.skipIf(lacks('fcs'))('instrument files (needs data/fcs)', () => {
  test('the corpus is whole', () => expect(entries).toHaveLength(36));

  test.each(entries.filter(([, { mustRefuse }]) => !mustRefuse))('%s', (name, expected) => {
    const sample = open(name);
    expect({
      version: sample.version,
      datasets: sample.datasets,
      events: sample.events,
      channels: sample.channels.map((channel) => ({ name: channel.name, label: channel.label })),
      firstEvent: sample.columns.map((column) => column[0]),
      lastEvent: sample.columns.map((column) => column.at(-1)),
      hasSpillover: sample.spillover !== null,
    }).toEqual({ ...expected, mean: undefined, agreedBy: undefined });
    sample.columns.forEach((column, index) => {
      const mean = column.reduce((sum, value) => sum + value, 0) / sample.events;
      expect(Math.abs(mean - expected.mean[index])).toBeLessThanOrEqual(
        1e-9 * Math.abs(expected.mean[index]),
      );
    });

    const copy = read(fcsBytes(sample));
    expect(
      copy.columns.every((column, index) =>
        column.every((value, event) => Object.is(value, sample.columns[index][event])),
      ),
    ).toBe(true);
    expect(copy.spillover).toEqual(sample.spillover);
  });

  test.each(entries.filter(([, { mustRefuse }]) => mustRefuse))('%s is refused by name', (name) => {
    expect(() => open(name)).toThrow(InputError);
    expect(() => open(name)).toThrow(`${name}: the file is truncated`);
  });

  test('the files without agreed values open', () => {
    expect(open('unverified/beckman-fc500-10-bit-in-16.lmd')).toMatchObject({ events: 27072, datasets: 2 });
    expect(open('unverified/partec-cyflow-padded-keywords.fcs').channels.map(({ name }) => name)).toEqual([
      'FSC',
      'SSC',
      'FL_Green',
      'Time',
    ]);
    expect(valuesOf(open('unverified/synthetic-ascii.fcs'))).toEqual([
      [125, 175, 150, 150],
      [150, 150, 125, 175],
    ]);
  });

  test('a list-mode file is one sample, from its FCS 3.0 copy, and other files are one for each data set', () => {
    const sources = sourcesOf(fileOf('beckman-fc500-two-datasets.lmd'));
    expect(sources).toMatchObject([{ dataset: 2 }]);
    expect(loadSample(sources[0]).warnings.join()).toContain('FCS 3.0 copy');
    expect(sourcesOf(fileOf('guava-muse-two-datasets.fcs')).map(({ dataset }) => dataset)).toEqual([1, 2]);
  });
});
