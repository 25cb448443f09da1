import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { defaultScales } from '../../../core/cytometry/scales/default-scale.ts';
import { withValues } from '../../../core/cytometry/values.ts';
import { deidentified } from '../../../core/formats/fcs/deidentify.ts';
import { sluice } from '../../support/cli.ts';
import { scratch } from '../../support/data.ts';
import { fcsBytes, read, sampleOf, valuesOf } from '../../support/samples.ts';

const folder = scratch();
const PRIVATE = [
  '$FIL',
  '$SRC',
  '$OP',
  '$DATE',
  '$BTIM',
  '$CYTSN',
  '$CYT',
  '$COM',
  '$SMNO',
  '$WELLID',
  '$P1F',
  'PATIENT ID',
  'GUID',
];
const DETECTORS = ['FL1', 'FL2'];

const original = (more = {}) =>
  read(
    fcsBytes(
      sampleOf(
        { FL1: [1, 200, 900], FL2: [30, 4, 500], Time: [0, 1, 2] },
        {
          channels: { FL1: { label: 'CD4', gain: 2 } },
          spillover: {
            fluorochromes: DETECTORS,
            detectors: DETECTORS,
            matrix: [
              [1, 0.2],
              [0.1, 1],
            ],
          },
          keywords: new Map(
            Object.entries({
              ...Object.fromEntries(PRIVATE.map((name) => [name, 'SECRET'])),
              BORN: '19700203',
              $TIMESTEP: '0.01',
              $P1V: '450',
              ...more,
            }),
          ),
        },
      ),
    ),
  );

describe('a de-identified sample', () => {
  it('keeps only listed keywords, and those only with values of their form', () => {
    const sample = deidentified({
      ...original({ $P2V: 'SECRET', $P1D: 'Linear,0,1024', $P2D: 'Linear,0,1 SECRET', $VOL: '1970-02-03' }),
      name: 'SECRET',
      warnings: ['SECRET'],
      path: 'SECRET',
    });
    expect(Object.fromEntries(sample.keywords)).toEqual({
      $TIMESTEP: '0.01',
      $P1V: '450',
      $P1D: 'Linear,0,1024',
      $CYT: 'Cytometer',
      $ORIGINALITY: 'NonDataModified',
    });
    expect(JSON.stringify(sample)).not.toContain('SECRET');
  });

  it('reads back with the same channels, compensated values and scales', () => {
    for (const before of [original(), original({ $CYT: 'Helios SECRET' })]) {
      const after = read(fcsBytes(deidentified(before)));
      expect(after.warnings).toEqual([]);
      expect(after.channels).toEqual(before.channels);
      expect(valuesOf(withValues(after, 'compensated'))).toEqual(valuesOf(withValues(before, 'compensated')));
      expect(defaultScales([after])).toEqual(defaultScales([before]));
    }
  });

  it('is never compensated twice', () => {
    const after = read(fcsBytes(deidentified(withValues(original(), 'compensated'))));
    expect([after.compensated, after.spillover, after.keywords.get('$ORIGINALITY')]).toEqual([
      true,
      null,
      'DataModified',
    ]);
  });

  it('comes from `sluice export --deidentify`', () => {
    const [source, plain, clean] = ['SECRET.fcs', 'plain.fcs', 'clean.fcs'].map((name) =>
      join(folder(), name),
    );
    writeFileSync(source, fcsBytes(original()));
    expect(sluice('export', source, '--out', plain).status).toBe(0);
    expect(sluice('export', source, '--out', clean, '--deidentify').status).toBe(0);
    expect(readFileSync(plain, 'latin1')).toContain('SECRET');
    expect(readFileSync(clean, 'latin1')).not.toMatch(/SECRET|19700203/);
    expect(valuesOf(read(readFileSync(clean)))).toEqual(valuesOf(original()));
  });
});
