import { type Spillover, spilloverSchema } from '../../cytometry/compensation.ts';
import {
  type Dimension,
  type Interval,
  OWN_MATRIX,
  type Ratio,
  UNCOMPENSATED,
} from '../../cytometry/dimension.ts';
import { type Scale, scaleSchema } from '../../cytometry/scales/scale.ts';
import { about, InputError } from '../../errors.ts';
import { quoted } from '../../words.ts';
import { validated } from '../validate.ts';
import {
  attributeOf,
  childrenOf,
  type Element,
  flagAttribute,
  numberAttribute,
  requiredAttribute,
  requiredChild,
  xmlNumber,
} from '../xml.ts';
import { isCustomInfo, SCALE_ELEMENTS } from './vocabulary.ts';

/** Resolves what the gates of one file refer to. */
export interface Definitions {
  dimensionOf(element: Element): Dimension;
  /** The matrices that have been referred to. */
  matrices: Map<string, Spillover>;
}

export function intervalOf(element: Element, minName = 'min', maxName = 'max'): Interval {
  const side = (name: string, open: number): number | null => {
    const text = attributeOf(element, name);
    return text === undefined || xmlNumber(text) === open ? null : xmlNumber(text);
  };
  return [side(minName, -Infinity), side(maxName, Infinity)];
}

export function valuesOf(element: Element, name: string): number[] {
  return childrenOf(element, name).map((child) => numberAttribute(child, 'value'));
}

function channelsIn(element: Element): string[] {
  return childrenOf(element, 'fcs-dimension').map((child) => requiredAttribute(child, 'name'));
}

function boundsOf(transformation: Element): { bounds?: Interval } {
  const bounds = intervalOf(transformation, 'boundMin', 'boundMax');
  return bounds.every((bound) => bound === null) ? {} : { bounds };
}

function scaleOf(element: Element | undefined): Scale {
  const known = Object.entries(SCALE_ELEMENTS).find(([, [tag]]) => tag === element?.localName);
  if (!element || !known)
    throw new InputError(`<${element?.localName ?? 'transformation'}> is no scale of Gating-ML 2.0.`);
  const [kind, [, parameters]] = known;
  return validated(scaleSchema, {
    kind,
    ...Object.fromEntries(parameters.map((name) => [name, numberAttribute(element, name)])),
  });
}

function ratioOf(transformation: Element): Ratio {
  const element = requiredChild(transformation, 'fratio');
  const [numerator, denominator, extra] = channelsIn(element);
  if (!denominator || extra) throw new InputError('a ratio needs two channels.');
  const [A, B, C] = ['A', 'B', 'C'].map((name) => numberAttribute(element, name));
  return { numerator, denominator, A, B, C, ...boundsOf(transformation) };
}

function matrixOf(element: Element): Spillover {
  return validated(spilloverSchema, {
    fluorochromes: channelsIn(requiredChild(element, 'fluorochromes')),
    detectors: channelsIn(requiredChild(element, 'detectors')),
    matrix: childrenOf(element, 'spectrum').map((row) => valuesOf(row, 'coefficient')),
    ...(flagAttribute(element, 'matrix-inverted-already') && { inverted: true }),
  });
}

export function definitionsOf(root: Element): Definitions {
  const byId = Map.groupBy(
    childrenOf(root),
    (element) => `${element.localName} ${attributeOf(element, 'id')}`,
  );
  function resolve<T>(tag: string, id: string, read: (element: Element) => T): T {
    const found = byId.get(`${tag} ${id}`) ?? [];
    if (found.length !== 1)
      throw new InputError(
        `the ${tag} ${quoted(id)} is ${found.length > 0 ? 'defined twice' : 'not defined'}.`,
      );
    return about(`${tag} ${quoted(id)}`, () => read(found[0]));
  }

  const matrices = new Map<string, Spillover>();
  function dimensionOf(element: Element): Dimension {
    const compensation = requiredAttribute(element, 'compensation-ref');
    if (compensation !== UNCOMPENSATED && compensation !== OWN_MATRIX && !matrices.has(compensation)) {
      matrices.set(compensation, resolve('spectrumMatrix', compensation, matrixOf));
    }
    const [derived] = childrenOf(element, 'new-dimension');
    const source = derived
      ? resolve('transformation', requiredAttribute(derived, 'transformation-ref'), ratioOf)
      : requiredAttribute(requiredChild(element, 'fcs-dimension'), 'name');
    const scaleId = attributeOf(element, 'transformation-ref');
    if (!scaleId) return { source, compensation };
    return resolve('transformation', scaleId, (transformation) => ({
      source,
      compensation,
      scale: scaleOf(childrenOf(transformation).find((child) => !isCustomInfo(child))),
      ...boundsOf(transformation),
    }));
  }
  return { dimensionOf, matrices };
}
