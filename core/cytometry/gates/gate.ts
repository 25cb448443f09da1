import * as z from 'zod';
import { inverseOf } from '../../math/matrix.ts';
import { spilloverSchema } from '../compensation.ts';
import { dimensionSchema, intervalSchema } from '../dimension.ts';

export const MAX_GATES = 10_000;
export const MAX_VERTICES = 10_000;
export const MAX_DIMENSIONS = 64;
const MAX_CORRECTIONS = 200;
const MAX_CLASS = 10_000;

const dimensions = z.array(dimensionSchema).min(1).max(MAX_DIMENSIONS);

/** A range in one dimension, a rectangle in two, a box in more. Minima are inside, maxima outside. */
const rectangleSchema = z
  .object({ kind: z.literal('rectangle'), dimensions, sides: z.array(intervalSchema) })
  .refine((shape) => shape.sides.length === shape.dimensions.length, 'it needs bounds for each dimension');

/** By the even-odd rule, with the boundary inside. */
export const polygonSchema = z.object({
  kind: z.literal('polygon'),
  dimensions: dimensions.length(2, 'a polygon needs two dimensions'),
  vertices: z
    .array(z.tuple([z.number(), z.number()], 'each vertex needs two coordinates'))
    .min(3, 'a polygon needs three vertices')
    .max(MAX_VERTICES, `a polygon may have ${MAX_VERTICES} vertices at most`),
});

/** The events whose squared Mahalanobis distance from `mean` is at most `distanceSquare`. */
const ellipsoidSchema = z
  .object({
    kind: z.literal('ellipsoid'),
    dimensions,
    mean: z.array(z.number()),
    covariance: z.array(z.array(z.number())),
    distanceSquare: z.number().min(0),
  })
  .refine(
    (shape) =>
      [shape.mean, shape.covariance, ...shape.covariance].every((v) => v.length === shape.dimensions.length),
    { error: 'its mean and covariance do not match its dimensions', abort: true },
  )
  // The standard's own tests have matrices that are not positive definite, so only an inverse is asked for.
  .refine(({ covariance }) => inverseOf(covariance) !== null, 'its covariance matrix is singular');

/** Each dimension is cut at its dividers. A quadrant names one stretch of each, or null for all of it. */
const quadrantSchema = z
  .object({
    kind: z.literal('quadrant'),
    dimensions,
    dividers: z.array(z.array(z.number()).min(1, 'a divider needs a value')),
    quadrants: z
      .array(z.object({ id: z.string(), name: z.string(), stretches: z.array(z.int().min(0).nullable()) }))
      .min(1, 'it needs a quadrant')
      .max(MAX_GATES),
  })
  .refine(
    (shape) =>
      shape.dividers.length === shape.dimensions.length &&
      shape.dividers.every((cuts) => cuts.every((cut, index) => index === 0 || cut >= cuts[index - 1])) &&
      shape.quadrants.every(
        ({ stretches }) =>
          stretches.length === shape.dividers.length &&
          stretches.every((stretch, axis) => (stretch ?? 0) <= shape.dividers[axis].length),
      ),
    'its quadrants do not match its dividers',
  );

/** NOT is an AND of one complemented operand. */
const booleanSchema = z.object({
  kind: z.literal('boolean'),
  operator: z.enum(['and', 'or']),
  operands: z
    .array(z.object({ population: z.string(), complement: z.boolean() }))
    .min(1, 'it needs an operand')
    .max(MAX_GATES, `it may have ${MAX_GATES} operands at most`),
});

/**
 * The events that a model puts in some of its classes, on many channels at once. It has no outline: `dimensions` are
 * only those that show it best.
 */
const modelledSchema = z.object({
  kind: z.literal('modelled'),
  dimensions,
  /** Its id among the tree's models. */
  model: z.string(),
  /** A model that ranks events has none. */
  classes: z.array(z.int().min(0).max(MAX_CLASS)),
  /** The least score that is inside. At 0 a model with classes decides. */
  threshold: z.number().min(-100).max(100),
  /** Outlines whose events are in or out whatever the model says. Later ones prevail. */
  corrections: z
    .array(z.object({ inside: z.boolean(), outline: polygonSchema }))
    .max(MAX_CORRECTIONS, `a population may have ${MAX_CORRECTIONS} lassos at most`),
});

export const shapeSchema = z.discriminatedUnion('kind', [
  rectangleSchema,
  polygonSchema,
  ellipsoidSchema,
  quadrantSchema,
  booleanSchema,
  modelledSchema,
]);
export type Shape = z.infer<typeof shapeSchema>;
/** One that lies on a plot. */
export type DrawnShape = Exclude<Shape, { kind: 'boolean' | 'modelled' }>;
export type ShapeOf<Kind extends Shape['kind']> = Extract<Shape, { kind: Kind }>;

/** A gate makes one population with its own id, or one per quadrant. `parent` is a population's id. */
export const gateSchema = z.object({
  id: z.string(),
  name: z.string(),
  parent: z.string().nullable(),
  shape: shapeSchema,
  /** Auto-gating leaves it where it is. */
  pinned: z.boolean().optional(),
});
export type Gate = z.infer<typeof gateSchema>;

export const gateTreeSchema = z.object({
  gates: z.array(gateSchema).max(MAX_GATES),
  matrices: z.record(z.string(), spilloverSchema),
  /** Behind the modelled gates, by id. Whoever runs one checks its content. */
  models: z.record(z.string(), z.looseObject({})).optional(),
});
export type GateTree = z.infer<typeof gateTreeSchema>;
