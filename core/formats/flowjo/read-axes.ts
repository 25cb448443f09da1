import { type Scale, scaleSchema } from '../../cytometry/scales/scale.ts';
import { InputError } from '../../errors.ts';
import { validated } from '../validate.ts';
import { attributeOf, childrenOf, type Element, numberAttribute, xmlNumber } from '../xml.ts';
import { attempt, type Fault } from './fault.ts';

export interface Axis {
  /** In FlowJo's units, which for time and for amplified channels are not Sluice's. */
  scale: Scale;
  /** On the time axis, FlowJo's seconds per tick. */
  gain: number;
}

/** By FlowJo's name for the parameter, with any compensation prefix. */
export type Axes = ReadonlyMap<string, Axis | Fault>;

function scaleOf(element: Element): Scale {
  const number = (name: string): number => numberAttribute(element, name);
  const kind = element.localName;
  switch (kind) {
    case 'linear':
      return { kind, T: number('maxRange'), A: 0 - number('minRange') };
    case 'log':
      return { kind, T: number('offset') * 10 ** number('decades'), M: number('decades') };
    case 'fasinh':
      return { kind: 'arcsinh', T: number('T'), M: number('M'), A: number('A') };
    case 'logicle':
    case 'hyperlog':
      return { kind, T: number('T'), W: number('W'), M: number('M'), A: number('A') };
    case 'biex':
      // Its length is the number of channels on the screen, and leaves the curve as it is.
      return {
        kind,
        T: number('maxRange'),
        positiveDecades: number('pos'),
        negativeDecades: Math.max(0, number('neg')),
        widthBasis: number('width'),
      };
    default:
      throw new InputError(`Sluice has no ${kind} scale. Choose another in FlowJo.`);
  }
}

function axisOf(element: Element): Axis {
  const gain = xmlNumber(attributeOf(element, 'gain') ?? '1');
  return { scale: validated(scaleSchema, scaleOf(element)), gain: gain > 0 && gain < Infinity ? gain : 1 };
}

export function readAxes(transformations: Element | undefined): Axes {
  return new Map(
    childrenOf(transformations).flatMap((element) =>
      childrenOf(element, 'parameter').map((parameter) => [
        attributeOf(parameter, 'name') ?? '',
        attempt(() => axisOf(element)),
      ]),
    ),
  );
}
