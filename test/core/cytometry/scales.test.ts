import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { applyScale } from '../../../core/cytometry/scales/apply-scale.ts';
import { defaultScales } from '../../../core/cytometry/scales/default-scale.ts';
import { scaleSchema } from '../../../core/cytometry/scales/scale.ts';
import { ticksOf } from '../../../core/cytometry/scales/ticks.ts';
import { transformOf } from '../../../core/cytometry/scales/transform.ts';
import { readSample } from '../../../core/formats/load-sample.ts';
import { dataPath, lacks } from '../../support/data.ts';
import { sampleOf } from '../../support/samples.ts';

const between = (min, max) => fc.nat(1000).map((step) => min + ((max - min) * step) / 1000);
const scales = fc
  .tuple(
    fc.constantFrom('linear', 'arcsinh', 'logicle', 'hyperlog'),
    between(0, 7),
    between(1, 7),
    between(0, 1),
    between(0, 1),
  )
  .map(
    ([kind, decades, M, width, extra]) =>
      scaleSchema.safeParse({ kind, T: 10 ** decades, M, W: (width * M) / 2, A: extra * M * (1 - width) })
        .data,
  )
  .filter(Boolean);
const intensities = fc.oneof(
  fc.constant(0),
  fc.double({ min: -1e12, max: 1e12, noNaN: true }),
  between(-1000, 300_000),
);

test('scales invert, and the kernel agrees with the scalar form', () => {
  const property = fc.property(scales, fc.array(intensities), (scale, values) => {
    const { toAxis, toIntensity } = transformOf(scale);
    const positions = Float64Array.from(values);
    applyScale(positions, scale);
    values.forEach((value, index) => {
      expect(Math.abs(toIntensity(toAxis(value)) - value)).toBeLessThan(1e-9 * (Math.abs(value) + scale.T));
      expect(Math.abs(positions[index] - toAxis(value))).toBeLessThan(
        1e-11 * (1 + Math.abs(positions[index])),
      );
    });
    expect(toAxis(scale.T)).toBeCloseTo(1, 10);
  });
  fc.assert(property, { numRuns: 200 });
});

test('a logicle without a linear part is an arcsinh', () => {
  const { toAxis } = transformOf({ kind: 'logicle', T: 1e4, W: 0, M: 4, A: 1 });
  for (const x of [-1e9, -5, 0, 3, 1e4, 1e300]) {
    expect(toAxis(x)).toBeCloseTo(
      (Math.asinh((x * Math.sinh(4 * Math.LN10)) / 1e4) + Math.LN10) / (5 * Math.LN10),
      9,
    );
  }
});

test('a log scale inverts, and puts zero and below off its foot', () => {
  const scale = { kind: 'log', T: 1e4, M: 4 };
  const values = Float64Array.of(100, 0, -5, NaN);
  applyScale(values, scale);
  expect([...values, transformOf(scale).toIntensity(0.5)]).toEqual([0.5, -Infinity, -Infinity, NaN, 100]);
});

test.each([{ T: 0 }, { M: 0 }, { W: -0.1 }, { W: 2.3 }, { A: -0.6 }, { A: 3.6 }])(
  'a logicle with %j is rejected',
  (fault) => {
    expect(
      scaleSchema.safeParse({ kind: 'logicle', T: 262144, W: 0.5, M: 4.5, A: 0, ...fault }).success,
    ).toBe(false);
  },
);

test.each([
  [{ kind: 'logicle', T: 262144, W: 0.5, M: 4.5, A: 0 }, ['−10²', '0', '10²', '10³', '10⁴', '10⁵']],
  [{ kind: 'log', T: 1, M: 2 }, ['10⁻²', '10⁻¹', '10⁰']],
  [{ kind: 'linear', T: 262144, A: 0 }, ['0', '50K', '100K', '150K', '200K', '250K']],
])('ticks of %j are in intensities', (scale, labels) =>
  expect(
    ticksOf(scale)
      .map(({ label }) => label)
      .filter(Boolean),
  ).toEqual(labels),
);

test('an estimated width is clamped, and says so', () => {
  const values = Array.from({ length: 1000 }, (_, index) => (index % 2 ? -0.01 : index ** 1.7));
  const [chosen] = defaultScales([
    sampleOf(
      { 'FL1-A': values },
      { keywords: new Map([['$CYT', 'X']]), channels: { 'FL1-A': { range: 262144 } } },
    ),
  ]);
  expect(chosen).toMatchObject({
    scale: { kind: 'logicle', W: 0.25 },
    note: expect.stringContaining('FL1-A'),
  });
});

describe.skipIf(lacks('cohorts') || lacks('fcs'))('default scales (needs data/cohorts and data/fcs)', () => {
  test.each([
    ['cohorts/gvhd/gvhd_01.fcs', 'FL1-H', 'linear'],
    ['cohorts/hipc-tcell/miami_donor1_a.fcs', 'CD4', 'linear'],
    ['cohorts/aml-triage/subject_01.fcs', 'SS Log', 'log'],
    ['cohorts/aml-triage/subject_01.fcs', 'FS Lin', 'linear'],
    ['fcs/bd-facscalibur-fcs2-int16.fcs', 'FL1-H', 'log'],
    ['fcs/bd-fortessa-spill.fcs', 'FITC-A', 'logicle'],
    ['fcs/beckman-cytoflex-s-spillover.fcs', 'FL1-A', 'logicle'],
    ['fcs/dvs-cytof2-mass.fcs', 'Nd142Di', 'arcsinh'],
  ])('%s, %s: %s', (file, channel, kind) => {
    const sample = readSample({ path: dataPath(file), name: file });
    expect(
      defaultScales([sample])[sample.channels.findIndex(({ name }) => name === channel)].scale.kind,
    ).toBe(kind);
  });
});
