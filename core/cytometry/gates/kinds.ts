// The kinds of population. A new kind needs a row here, and the compiler then lists each `forKind` that lacks it.
import type { Dimension } from '../dimension.ts';
import type { DrawnShape, Gate, GateTree, Shape, ShapeOf } from './gate.ts';

/** One of the populations that a gate makes. */
export interface Output {
  id: string;
  name: string;
}

interface Kind<Own extends Shape> {
  /** It has an outline on a plot, which can be dragged and fitted. */
  isDrawn: Own extends DrawnShape ? true : false;
  /** The axes of the plot that shows it best. */
  axes(shape: Own): Dimension[];
  /** Every dimension that it is tested on. */
  dimensions(shape: Own): Dimension[];
  withDimensions(shape: Own, change: (dimension: Dimension) => Dimension): Own;
  /** Its populations, if it makes several. Otherwise it makes one, with the gate's id and name. */
  parts: {
    of(shape: Own): Output[];
    replaced(shape: Own, change: (part: Output, index: number) => Output): Own;
  } | null;
  /** The populations that it combines, by id. */
  operands: { of(shape: Own): string[]; replaced(shape: Own, change: (id: string) => string): Own } | null;
  /** The id of the model that it rests on. */
  model: ((shape: Own) => string) | null;
}

function ownAxes({ dimensions }: { dimensions: Dimension[] }): Dimension[] {
  return dimensions;
}

function withAxes<Own extends { dimensions: Dimension[] }>(
  shape: Own,
  change: (dimension: Dimension) => Dimension,
): Own {
  return { ...shape, dimensions: shape.dimensions.map(change) };
}

const REGION = {
  isDrawn: true,
  axes: ownAxes,
  dimensions: ownAxes,
  withDimensions: withAxes,
  parts: null,
  operands: null,
  model: null,
} as const;

const KINDS: { [Name in Shape['kind']]: Kind<ShapeOf<Name>> } = {
  rectangle: REGION,
  polygon: REGION,
  ellipsoid: REGION,
  quadrant: {
    ...REGION,
    parts: {
      of: ({ quadrants }) => quadrants,
      replaced: (shape, change) => ({
        ...shape,
        quadrants: shape.quadrants.map((quadrant, index) => ({ ...quadrant, ...change(quadrant, index) })),
      }),
    },
  },
  boolean: {
    isDrawn: false,
    axes: () => [],
    dimensions: () => [],
    withDimensions: (shape) => shape,
    parts: null,
    operands: {
      of: ({ operands }) => operands.map(({ population }) => population),
      replaced: (shape, change) => ({
        ...shape,
        operands: shape.operands.map((operand) => ({ ...operand, population: change(operand.population) })),
      }),
    },
    model: null,
  },
  modelled: {
    isDrawn: false,
    axes: ownAxes,
    dimensions: (shape) => [shape, ...shape.corrections.map(({ outline }) => outline)].flatMap(ownAxes),
    withDimensions: (shape, change) => ({
      ...withAxes(shape, change),
      corrections: shape.corrections.map(({ inside, outline }) => ({
        inside,
        outline: withAxes(outline, change),
      })),
    }),
    parts: null,
    operands: null,
    model: ({ model }) => model,
  },
};

/** Calls the case for the shape's kind. Every kind that the shape may have needs one. */
export function forKind<Own extends Shape, Result>(
  shape: Own,
  cases: { [Name in Own['kind']]: (shape: ShapeOf<Name>) => Result },
): Result {
  return cases[shape.kind as Own['kind']](shape as never);
}

function kindOf<Own extends Shape>(shape: Own): Kind<Own> {
  return KINDS[shape.kind] as unknown as Kind<Own>;
}

export function isDrawn(shape: Shape): shape is DrawnShape {
  return kindOf(shape).isDrawn;
}

export function plotAxesOf(shape: Shape): Dimension[] {
  return kindOf(shape).axes(shape);
}

export function dimensionsOf(shape: Shape): Dimension[] {
  return kindOf(shape).dimensions(shape);
}

export function withDimensions(shape: Shape, change: (dimension: Dimension) => Dimension): Shape {
  return kindOf(shape).withDimensions(shape, change);
}

export function modelOf(shape: Shape): string | null {
  return kindOf(shape).model?.(shape) ?? null;
}

/** It makes several populations, as quadrants do. */
export function hasParts(shape: Shape): boolean {
  return kindOf(shape).parts !== null;
}

/** It combines other populations, and has no geometry that could differ between samples. */
export function isCombination(shape: Shape): boolean {
  return kindOf(shape).operands !== null;
}

/** The populations that a gate makes. */
export function outputsOf({ id, name, shape }: Gate): Output[] {
  return kindOf(shape).parts?.of(shape) ?? [{ id, name }];
}

/** The populations that must be known before a gate can be applied. */
export function inputsOf({ parent, shape }: Gate): string[] {
  const operands = kindOf(shape).operands?.of(shape) ?? [];
  return parent === null ? operands : [parent, ...operands];
}

export function withNames<Own extends Gate>(gate: Own, nameOf: (name: string, index: number) => string): Own {
  const { parts } = kindOf(gate.shape);
  if (!parts) return { ...gate, name: nameOf(gate.name, 0) };
  return {
    ...gate,
    shape: parts.replaced(gate.shape, ({ id, name }, index) => ({ id, name: nameOf(name, index) })),
  };
}

/** Changes the ids of the populations that a shape makes or combines. */
export function withPopulationIds(shape: Shape, idOf: (id: string) => string): Shape {
  const { parts, operands } = kindOf(shape);
  const own = parts?.replaced(shape, ({ id, name }) => ({ id: idOf(id), name })) ?? shape;
  return operands?.replaced(own, idOf) ?? own;
}

/** A shape whose populations have the ids and names that they have in `named`. */
export function withPartsOf(shape: Shape, named: Shape): Shape {
  const parts = shape.kind === named.kind ? kindOf(shape).parts : null;
  return parts?.replaced(shape, (part, index) => parts.of(named)[index] ?? part) ?? shape;
}

/** The geometry of `shape`, under the ids and the names of matrices that `own` has. */
export function withGeometryOf(own: Shape, shape: Shape): Shape {
  if (isCombination(own) || isCombination(shape)) return own;
  return isDrawn(own) && isDrawn(shape) ? withPartsOf({ ...shape, dimensions: own.dimensions }, own) : shape;
}

/** The `models` of a tree that has these gates. */
export function modelsUsedBy(
  gates: readonly Gate[],
  models: GateTree['models'] = {},
): Pick<GateTree, 'models'> {
  const used = new Set(gates.map(({ shape }) => modelOf(shape)));
  const kept = Object.entries(models).filter(([id]) => used.has(id));
  return kept.length > 0 ? { models: Object.fromEntries(kept) } : {};
}
