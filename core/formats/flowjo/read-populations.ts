import type { Interval } from '../../cytometry/dimension.ts';
import { MAX_DEPTH } from '../../cytometry/gates/tree.ts';
import { InputError } from '../../errors.ts';
import { intervalOf, valuesOf } from '../gating-ml/read-definitions.ts';
import {
  attributeOf,
  childrenOf,
  type Element,
  flagAttribute,
  requiredAttribute,
  requiredChild,
} from '../xml.ts';
import { attempt, type Fault } from './fault.ts';

export type Point = [number, number];

/** FlowJo's plots are this many channels wide and high. */
export const DISPLAY_CHANNELS = 256;

/** Rectangles and polygons are in FlowJo's intensities, and ellipses in display channels. */
type Outline =
  | { kind: 'rectangle'; sides: Interval[] }
  | { kind: 'polygon'; vertices: Point[]; resolution: number }
  | { kind: 'ellipse'; foci: Point[]; edge: Point[] };

export type Region = Outline & { parameters: string[]; isInverted: boolean };

interface Combination {
  kind: 'and' | 'or' | 'not';
  /** Paths, with "/" between the names. */
  operands: string[];
}

/** A population as the workspace has it, before it meets a sample. */
export interface DrawnPopulation {
  path: string[];
  count: number | null;
  rule: Region | Combination | Fault;
}

const COMBINATIONS = new Map<string | null, Combination['kind']>([
  ['AndNode', 'and'],
  ['OrNode', 'or'],
  ['NotNode', 'not'],
]);

function pointsIn(element: Element): Point[] {
  return childrenOf(element, 'vertex').map((vertex) => {
    const coordinates = valuesOf(vertex, 'coordinate');
    if (coordinates.length !== 2 || !coordinates.every(Number.isFinite))
      throw new InputError('each vertex needs two finite coordinates.');
    return coordinates as Point;
  });
}

function outlineOf(gate: Element): Outline {
  switch (gate.localName) {
    case 'RectangleGate':
      return { kind: 'rectangle', sides: childrenOf(gate, 'dimension').map((axis) => intervalOf(axis)) };
    case 'PolygonGate': {
      const resolution = Math.max(DISPLAY_CHANNELS, Number(attributeOf(gate, 'gateResolution')) || 0);
      return { kind: 'polygon', vertices: pointsIn(gate), resolution };
    }
    case 'EllipsoidGate':
      return {
        kind: 'ellipse',
        foci: pointsIn(requiredChild(gate, 'foci')),
        edge: pointsIn(requiredChild(gate, 'edge')),
      };
    default:
      throw new InputError(
        `Sluice has no ${gate.localName} gate. Draw it as a polygon, rectangle or ellipse.`,
      );
  }
}

/** FlowJo 10.0 writes Gating-ML 1.5, where a channel is a <parameter>. */
function parameterOf(dimension: Element): string {
  const [early] = childrenOf(dimension, 'parameter');
  return requiredAttribute(early ?? requiredChild(dimension, 'fcs-dimension'), 'name');
}

function regionOf(population: Element): Region {
  const [gate, extra] = childrenOf(requiredChild(population, 'Gate'));
  if (!gate || extra) throw new InputError('<Gate> needs one shape.');
  return {
    ...outlineOf(gate),
    parameters: childrenOf(gate, 'dimension').map(parameterOf),
    isInverted: attributeOf(gate, 'eventsInside') !== undefined && !flagAttribute(gate, 'eventsInside'),
  };
}

function ruleOf(element: Element): Region | Combination {
  if (element.localName === 'Population') return regionOf(element);
  const kind = COMBINATIONS.get(element.localName);
  if (!kind) throw new InputError(`it comes from a FlowJo tool or plugin (${element.localName}).`);
  // A NotNode also holds a copy of its operand's gate, which may be out of date.
  const operands = childrenOf(requiredChild(element, 'Dependents'), 'Dependent').map((dependent) =>
    requiredAttribute(dependent, 'name'),
  );
  if (kind === 'not' && operands.length > 1) throw new InputError('a NOT takes one population.');
  return { kind, operands };
}

/** FlowJo writes -1 for what it has not counted. */
export function countOf(element: Element): number | null {
  const text = attributeOf(element, 'count')?.trim() ?? '';
  return /^\d+$/.test(text) ? Number(text) : null;
}

/** The populations beneath a sample or a group, each before its children. */
export function readPopulations(parent: Element, above: string[] = []): DrawnPopulation[] {
  if (above.length > MAX_DEPTH) throw new InputError(`the gates are nested more than ${MAX_DEPTH} deep.`);
  return childrenOf(parent, 'Subpopulations')
    .flatMap((list) => childrenOf(list))
    .filter(({ localName }) => localName !== 'Statistic')
    .flatMap((element) => {
      const path = [...above, attributeOf(element, 'name') || 'Unnamed'];
      const population = { path, count: countOf(element), rule: attempt(() => ruleOf(element)) };
      return [population, ...readPopulations(element, path)];
    });
}
