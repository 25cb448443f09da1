import * as z from 'zod';
import type { Rows } from '../../math/matrix.ts';
import { boundedNumber, classifierSchema } from '../low-rank/classifier.ts';
import type { Committee } from './committee.ts';
import { LEAST_VARIANCE } from './mixture.ts';
import { VIEWS } from './views.ts';

export interface TransferModel extends Committee {
  /** The member that gates a sample which moved far, if no member adapts. */
  reserve: Committee['members'];
  freedom: number;
  confusions: Rows[];
  furthest: number[];
}

export function transferModelSchema(features: number, classes: number): z.ZodType<TransferModel> {
  const share = z.number().min(0).max(1);
  const perFeature = (value: z.ZodNumber): z.ZodType<number[]> => z.array(value).length(features);
  const component = z.strictObject({
    share,
    mean: perFeature(boundedNumber),
    variance: perFeature(boundedNumber.min(LEAST_VARIANCE)),
  });
  const shape = z.strictObject({
    components: z.array(component).max(100),
    size: share,
    wander: perFeature(boundedNumber.positive()),
  });
  const member = z.strictObject({ view: z.enum(VIEWS), classifier: classifierSchema(features, classes) });
  return z
    .strictObject({
      shapes: z.array(shape).length(classes),
      taught: z.array(share).length(classes),
      members: z.array(member).min(1).max(VIEWS.length),
      reserve: z.array(member).max(1),
      freedom: share,
      confusions: z.array(z.array(z.array(share).length(classes)).length(classes)),
      furthest: perFeature(boundedNumber.min(0)),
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
