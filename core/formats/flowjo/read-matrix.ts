import { type Spillover, spilloverSchema, unmixingMatrix } from '../../cytometry/compensation.ts';
import { InputError } from '../../errors.ts';
import { quoted } from '../../words.ts';
import { validated } from '../validate.ts';
import { attributeOf, childrenOf, type Element, numberAttribute, requiredAttribute } from '../xml.ts';
import { attempt, type Fault } from './fault.ts';

export interface WorkspaceMatrix {
  /** A compensated parameter has these around its detector's name. */
  prefix: string;
  suffix: string;
  /** FlowJo took it from the sample's file. */
  isAcquired: boolean;
  spillover: Spillover | Fault;
}

export const USUAL_PREFIX = 'Comp-';

function spilloverOf(element: Element): Spillover {
  const method = attributeOf(element, 'weightOptAlgorithmType') ?? 'OLS';
  if (attributeOf(element, 'spectral') === '1' && method !== 'OLS')
    throw new InputError(`it unmixes by ${quoted(method)}, and Sluice by ordinary least squares only.`);
  const nameOf = (part: Element): string => requiredAttribute(part, 'parameter');
  const rows = childrenOf(element, 'spillover');
  if (rows.length === 0) throw new InputError('it has no coefficients.');
  const fluorochromes = rows.map(nameOf);
  const columns = childrenOf(rows[0], 'coefficient').map(nameOf);
  const isSquare = columns.length === rows.length && fluorochromes.every((dye) => columns.includes(dye));
  const detectors = isSquare ? fluorochromes : columns;
  const matrix = rows.map((row) => {
    const cells = childrenOf(row, 'coefficient');
    const values = new Map(cells.map((cell) => [nameOf(cell), numberAttribute(cell, 'value')]));
    if (cells.length !== detectors.length || detectors.some((detector) => !values.has(detector)))
      throw new InputError(`its row ${quoted(nameOf(row))} does not name each detector once.`);
    return detectors.map((detector) => values.get(detector));
  });
  const spillover = validated(spilloverSchema, { fluorochromes, detectors, matrix });
  unmixingMatrix(spillover);
  return spillover;
}

export function matrixOf(element: Element): WorkspaceMatrix {
  return {
    prefix: attributeOf(element, 'prefix') ?? USUAL_PREFIX,
    suffix: attributeOf(element, 'suffix') ?? '',
    isAcquired: attributeOf(element, 'name') === 'Acquisition-defined',
    spillover: attempt(() => spilloverOf(element)),
  };
}

export function readMatrix(sample: Element): WorkspaceMatrix | null {
  const [element, extra] = childrenOf(sample, 'spilloverMatrix');
  if (!element) return null;
  return { ...matrixOf(element), ...(extra && { spillover: { fault: 'the sample has more than one.' } }) };
}
