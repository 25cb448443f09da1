import { bisectRight } from 'd3-array';
import {
  type Gate,
  gateSchema,
  type GateTree,
  MAX_DIMENSIONS,
  MAX_GATES,
  type Shape,
} from '../../cytometry/gates/gate.ts';
import { inDependencyOrder } from '../../cytometry/gates/tree.ts';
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
import { ownShape } from './own-shape.ts';
import { type Definitions, definitionsOf, intervalOf, valuesOf } from './read-definitions.ts';
import { isCustomInfo, NAMESPACES, PARTS } from './vocabulary.ts';

interface Context extends Definitions {
  nameOf(id: string): string;
}

/** A part that was passed over, such as a misspelt dimension, would change the count without a word. */
function checkParts(element: Element): void {
  const allowed = PARTS.get(element.localName);
  if (!allowed) return;
  for (const child of childrenOf(element)) {
    if (!isCustomInfo(child) && !allowed.includes(child.localName!))
      throw new InputError(`<${element.localName}> cannot hold a <${child.localName}> in Gating-ML 2.0.`);
    checkParts(child);
  }
}

function quadrantShape(element: Element, { dimensionOf, nameOf }: Context): Shape {
  const axes = childrenOf(element, 'divider');
  const ids = axes.map((axis) => requiredAttribute(axis, 'id'));
  if (ids.length > MAX_DIMENSIONS) throw new InputError(`it has more than ${MAX_DIMENSIONS} dividers.`);
  if (new Set(ids).size < ids.length) throw new InputError('two of its dividers have one id.');
  const dividers = axes.map((axis) =>
    childrenOf(axis, 'value')
      .map((value) => xmlNumber(value.textContent ?? ''))
      .sort((a, b) => a - b),
  );
  const quadrants = childrenOf(element, 'Quadrant').map((quadrant) => {
    const stretches: (number | null)[] = ids.map(() => null);
    for (const position of childrenOf(quadrant, 'position')) {
      const divider = requiredAttribute(position, 'divider_ref');
      const axis = ids.indexOf(divider);
      const location = numberAttribute(position, 'location');
      if (axis < 0) throw new InputError(`it has no divider ${quoted(divider)}.`);
      if (stretches[axis] !== null)
        throw new InputError(`a quadrant has two positions on ${quoted(divider)}.`);
      stretches[axis] = bisectRight(dividers[axis], location);
    }
    const id = requiredAttribute(quadrant, 'id');
    return { id, name: nameOf(id), stretches };
  });
  return { kind: 'quadrant', dimensions: axes.map(dimensionOf), dividers, quadrants };
}

function booleanShape(element: Element): Shape {
  const [operation, extra] = childrenOf(element).filter((child) => !isCustomInfo(child));
  const tag = operation?.localName;
  if (extra || (tag !== 'and' && tag !== 'or' && tag !== 'not'))
    throw new InputError('it needs one <and>, <or> or <not>.');
  const operands = childrenOf(operation, 'gateReference').map((reference) => ({
    population: requiredAttribute(reference, 'ref'),
    complement: flagAttribute(reference, 'use-as-complement') !== (tag === 'not'),
  }));
  if (tag === 'not' && operands.length > 1) throw new InputError('<not> takes one gate.');
  return { kind: 'boolean', operator: tag === 'or' ? 'or' : 'and', operands };
}

function shapeOf(element: Element, context: Context): Shape {
  checkParts(element);
  const axes = childrenOf(element, 'dimension');
  const dimensions = axes.map(context.dimensionOf);
  switch (element.localName) {
    case 'RectangleGate': {
      const unbounded = axes.some(
        (axis) => (attributeOf(axis, 'min') ?? attributeOf(axis, 'max')) === undefined,
      );
      if (unbounded) throw new InputError('each dimension needs a min or a max.');
      return { kind: 'rectangle', dimensions, sides: axes.map((axis) => intervalOf(axis)) };
    }
    case 'PolygonGate': {
      const vertices = childrenOf(element, 'vertex').map(
        (vertex) => valuesOf(vertex, 'coordinate') as [number, number],
      );
      return { kind: 'polygon', dimensions, vertices };
    }
    case 'EllipsoidGate':
      return {
        kind: 'ellipsoid',
        dimensions,
        mean: valuesOf(requiredChild(element, 'mean'), 'coordinate'),
        covariance: childrenOf(requiredChild(element, 'covarianceMatrix'), 'row').map((row) =>
          valuesOf(row, 'entry'),
        ),
        distanceSquare: numberAttribute(requiredChild(element, 'distanceSquare'), 'value'),
      };
    case 'QuadrantGate':
      return quadrantShape(element, context);
    case 'BooleanGate':
      return booleanShape(element);
    default:
      throw new InputError(`<${element.localName}> is no gate of Gating-ML 2.0.`);
  }
}

/** What Sluice has noted in custom_info, by the id that it is about. */
function ownNotes(root: Element, tag: string): Map<string | undefined, string> {
  const notes = childrenOf(root, 'custom_info').flatMap((info) => childrenOf(info, tag));
  const own = notes.filter(({ namespaceURI }) => namespaceURI === NAMESPACES.sluice);
  return new Map(own.map((note) => [attributeOf(note, 'of'), note.textContent ?? '']));
}

export function readGatingML(root: Element): GateTree {
  if (root.localName !== 'Gating-ML')
    throw new InputError(`it is no Gating-ML file: it starts with <${root.localName}>.`);
  if (/\/v1\.\d/.test(root.namespaceURI ?? ''))
    throw new InputError('it is Gating-ML 1. Export the gates as Gating-ML 2.0.');
  const elements = childrenOf(root).filter(
    (child) => !isCustomInfo(child) && !['transformation', 'spectrumMatrix'].includes(child.localName!),
  );
  if (elements.length > MAX_GATES) throw new InputError(`it has more than ${MAX_GATES} gates.`);

  const names = ownNotes(root, 'name');
  const shapes = ownNotes(root, 'shape');
  const context: Context = { ...definitionsOf(root), nameOf: (id) => names.get(id) || id };
  const gates = elements.map((element): Gate => {
    const id = requiredAttribute(element, 'id');
    const parent = attributeOf(element, 'parent_id') || null;
    const gate = about(`gate ${quoted(id)}`, () =>
      validated(gateSchema, { id, name: context.nameOf(id), parent, shape: shapeOf(element, context) }),
    );
    return { ...gate, shape: ownShape(gate.shape, shapes.get(id)) };
  });
  inDependencyOrder(gates);
  return { gates, matrices: Object.fromEntries(context.matrices) };
}
