import { describe, expect, test } from 'vitest';
import { applyScale } from '../../../core/cytometry/scales/apply-scale.ts';
import { transformOf } from '../../../core/cytometry/scales/transform.ts';
import { readGatingML } from '../../../core/formats/gating-ml/read.ts';
import { formatGatingML } from '../../../core/formats/gating-ml/write.ts';
import { parseXml } from '../../../core/formats/xml.ts';
import { seededRandom } from '../../../core/math/random.ts';
import { eventsIn } from '../../support/flowjo-builder.ts';
import { sampleOf } from '../../support/samples.ts';

const BIEX = { kind: 'biex', T: 262144, positiveDecades: 4.41854, negativeDecades: 0.5, widthBasis: -100 };
const LOGICLE = { kind: 'logicle', T: 262144, W: 0.5, M: 4.5, A: 0 };
const on = (source, scale, rest) => ({ source, compensation: 'uncompensated', scale, ...rest });
const dimensions = [on('X', BIEX), on('Y', BIEX)];

const SHAPES = {
  rectangle: {
    kind: 'rectangle',
    dimensions,
    sides: [
      [0.1, 0.7],
      [0.4, null],
    ],
  },
  quadrant: {
    kind: 'quadrant',
    dimensions: [on('X', BIEX), on('Y', LOGICLE)],
    dividers: [[0.2, 0.6], [0.5]],
    quadrants: [{ id: 'Q', name: 'Q', stretches: [1, 1] }],
  },
  polygon: {
    kind: 'polygon',
    dimensions,
    vertices: [
      [0.05, 0.1],
      [0.9, 0.3],
      [0.5, 0.5],
      [0.6, 0.95],
    ],
  },
  'bounded polygon': {
    kind: 'polygon',
    dimensions: [on('X', BIEX, { bounds: [0, null] }), on('Y', LOGICLE)],
    vertices: [
      [0, 0.1],
      [0.9, 0.3],
      [0, 0.95],
    ],
  },
  ellipse: {
    kind: 'ellipsoid',
    dimensions,
    mean: [0.4, 0.5],
    covariance: [
      [0.04, 0.02],
      [0.02, 0.03],
    ],
    distanceSquare: 2,
  },
};

const treeOf = (shape) => ({ gates: [{ id: 'G', name: 'G', parent: null, shape }], matrices: {} });
const reread = (xml) => readGatingML(parseXml(xml));
const asOthersRead = (tree) => reread(formatGatingML(tree).replaceAll(/<sluice:shape.*/g, ''));
const inside = (sample, tree) => new Set(Object.values(eventsIn(sample, { tree, compensation: 'none' }))[0]);

describe('Gating-ML of gates on a biexponential scale', () => {
  const random = seededRandom(1);
  const { toIntensity } = transformOf(BIEX);
  const column = () => Array.from({ length: 50_000 }, () => toIntensity(random() * 1.2 - 0.1));
  const sample = sampleOf({ X: column(), Y: column() });

  test.each(Object.entries(SHAPES))('other programs get the events of a %s', (_, shape) => {
    const standard = asOthersRead(treeOf(shape));
    const [before, after] = [inside(sample, treeOf(shape)), inside(sample, standard)];
    expect(JSON.stringify(standard)).not.toContain('biex');
    expect(before.size).toBeGreaterThan(2000);
    expect(before.symmetricDifference(after).size).toBeLessThanOrEqual(
      standard.gates[0].shape.kind === 'polygon' ? 3 : 0,
    );
  });

  test.each(Object.entries(SHAPES))('Sluice gets a %s back as it was', (_, shape) => {
    expect(reread(formatGatingML(treeOf(shape)))).toEqual(treeOf(shape));
  });

  const positions = Float64Array.of(-37, 1000);
  applyScale(positions, BIEX);
  const range = treeOf({ kind: 'rectangle', dimensions: [on('X', BIEX)], sides: [[...positions]] });

  test('round bounds stay round', () => {
    expect(asOthersRead(range).gates[0].shape.sides).toEqual([[-37, 1000]]);
  });

  test('a gate that another program has moved is read as it now is', () => {
    const moved = formatGatingML(range).replace('gating:max="1000"', 'gating:max="1001"');
    expect(reread(moved).gates[0].shape.sides).toEqual([[-37, 1001]]);
  });

  test('an ellipsoid in three dimensions is refused by name', () => {
    const shape = {
      kind: 'ellipsoid',
      dimensions: [...dimensions, on('Z', BIEX)],
      mean: [0, 0, 0],
      covariance: [
        [1, 0, 0],
        [0, 1, 0],
        [0, 0, 1],
      ],
      distanceSquare: 1,
    };
    expect(() => formatGatingML(treeOf(shape))).toThrow(/gate "G": .*plain ellipse/);
  });
});
