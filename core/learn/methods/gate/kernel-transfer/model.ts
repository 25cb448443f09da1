import * as z from 'zod';
import type { Rows } from '../../../../math/matrix.ts';
import { LEAST_VARIANCE, type Component } from '../../../solvers/alignment/mixture.ts';
import type { Shape } from '../../../solvers/alignment/placement.ts';
import { boundedNumber, classifierSchema } from '../../../solvers/low-rank/classifier.ts';
import type { Committee } from './committee.ts';
import { VIEWS } from './views.ts';

export interface TransferModel extends Committee {
  /** The member that gates a sample which moved far, if no member adapts. */
  reserve: Committee['members'];
  freedom: number;
  confusions: Rows[];
  furthest: number[];
}

const share = z.number().min(0).max(1);

export function componentSchema(features: number): z.ZodType<Component> {
  return z.strictObject({
    share,
    mean: z.array(boundedNumber).length(features),
    variance: z.array(boundedNumber.min(LEAST_VARIANCE)).length(features),
  });
}

export function shapeSchema(features: number): z.ZodType<Shape> {
  return z.strictObject({
    components: z.array(componentSchema(features)).max(100),
    size: share,
    wander: z.array(boundedNumber.positive()).length(features),
  });
}

export function transferModelSchema(features: number, classes: number): z.ZodType<TransferModel> {
  const member = z.strictObject({ view: z.enum(VIEWS), classifier: classifierSchema(features, classes) });
  return z
    .strictObject({
      shapes: z.array(shapeSchema(features)).length(classes),
      taught: z.array(share).length(classes),
      members: z.array(member).min(1).max(VIEWS.length),
      reserve: z.array(member).max(1),
      freedom: share,
      confusions: z.array(z.array(z.array(share).length(classes)).length(classes)),
      furthest: z.array(boundedNumber.min(0)).length(features),
    })
    .refine(
      ({ shapes, taught }) =>
        taught.some((own) => own > 0) &&
        shapes.every(({ size, components }, label) =>
          [size, components.length].every((value) => value > 0 === taught[label] > 0),
        ),
      'its classes do not match their sizes',
    );
}
