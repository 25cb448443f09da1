import type { Gate, GateTree, ShapeOf } from '../../cytometry/gates/gate.ts';
import { forKind, outputsOf, plotAxesOf } from '../../cytometry/gates/kinds.ts';
import { about } from '../../errors.ts';
import { quoted } from '../../words.ts';
import { formatXml, node, type XmlNode } from '../xml.ts';
import { isStandard, type StandardShape, standardShape } from './standard-shape.ts';
import { NAMESPACES } from './vocabulary.ts';
import { DefinitionWriter, valueNodes } from './write-definitions.ts';

const GATE_ELEMENTS: Record<StandardShape['kind'], string> = {
  rectangle: 'RectangleGate',
  polygon: 'PolygonGate',
  ellipsoid: 'EllipsoidGate',
  quadrant: 'QuadrantGate',
  boolean: 'BooleanGate',
};

/** The id in the file of each gate and population. */
type Ids = ReadonlyMap<string, string>;

function quadrantNodes(shape: ShapeOf<'quadrant'>, ids: Ids, writer: DefinitionWriter): XmlNode[] {
  const dividerIds = shape.dividers.map(() => writer.newId('divider'));
  const dividers = shape.dimensions.map((dimension, axis) => {
    const values = shape.dividers[axis].map((cut) => node('gating:value', {}, String(cut)));
    return writer.dimensionNode('gating:divider', dimension, { 'gating:id': dividerIds[axis] }, values);
  });
  const position = (stretch: number | null, axis: number): XmlNode[] => {
    if (stretch === null) return [];
    const { [stretch - 1]: low, [stretch]: high } = shape.dividers[axis];
    const location =
      low === undefined
        ? high - Math.abs(high) - 1
        : high === undefined
          ? low + Math.abs(low) + 1
          : (low + high) / 2;
    return [node('gating:position', { 'gating:divider_ref': dividerIds[axis], 'gating:location': location })];
  };
  const quadrants = shape.quadrants.map(({ id, stretches }) =>
    node('gating:Quadrant', { 'gating:id': ids.get(id) }, stretches.flatMap(position)),
  );
  return [...dividers, ...quadrants];
}

function booleanNode({ operator, operands }: ShapeOf<'boolean'>, ids: Ids): XmlNode {
  const reference = (population: string, complement: boolean): XmlNode =>
    node('gating:gateReference', {
      'gating:ref': ids.get(population),
      'gating:use-as-complement': complement || null,
    });
  const [first] = operands;
  if (operands.length === 1 && first.complement)
    return node('gating:not', {}, [reference(first.population, false)]);
  // The schema asks for two operands at least.
  const all = operands.length === 1 ? [first, first] : operands;
  return node(
    `gating:${operator}`,
    {},
    all.map(({ population, complement }) => reference(population, complement)),
  );
}

function shapeNodes(shape: StandardShape, ids: Ids, writer: DefinitionWriter): XmlNode[] {
  const axes = (): XmlNode[] =>
    plotAxesOf(shape).map((dimension) => writer.dimensionNode('gating:dimension', dimension));
  return forKind(shape, {
    boolean: (own) => [booleanNode(own, ids)],
    quadrant: (own) => quadrantNodes(own, ids, writer),
    rectangle: ({ sides, dimensions }) =>
      sides.map(([min, max], axis) =>
        writer.dimensionNode('gating:dimension', dimensions[axis], {
          'gating:min': min ?? (max === null ? '-INF' : null),
          'gating:max': max,
        }),
      ),
    polygon: ({ vertices }) => [
      ...axes(),
      ...vertices.map((vertex) => node('gating:vertex', {}, valueNodes('gating:coordinate', vertex))),
    ],
    ellipsoid: ({ mean, covariance, distanceSquare }) => [
      ...axes(),
      node('gating:mean', {}, valueNodes('gating:coordinate', mean)),
      node(
        'gating:covarianceMatrix',
        {},
        covariance.map((row) => node('gating:row', {}, valueNodes('gating:entry', row))),
      ),
      ...valueNodes('gating:distanceSquare', [distanceSquare]),
    ],
  });
}

function gateNode(gate: Gate, ids: Ids, writer: DefinitionWriter): XmlNode {
  const { id, name, parent } = gate;
  const shape = about(`gate ${quoted(name)}`, () => standardShape(gate.shape));
  const attributes = {
    'gating:id': ids.get(id),
    'gating:parent_id': parent === null ? null : ids.get(parent),
  };
  return node(`gating:${GATE_ELEMENTS[shape.kind]}`, attributes, shapeNodes(shape, ids, writer));
}

/** Gating-ML 2.0 that reads back with the same names and the same events in every gate. */
export function formatGatingML({ gates, matrices }: GateTree): string {
  const writer = new DefinitionWriter(matrices);
  const names = new Map(
    gates.flatMap((gate) => [gate, ...outputsOf(gate)]).map(({ id, name }) => [id, name]),
  );
  const ids: Ids = new Map([...names].map(([id, name]) => [id, writer.newId(name)]));
  const renamed = [...names].filter(([id, name]) => ids.get(id) !== name);
  const reshaped = gates.filter(({ shape }) => !isStandard(shape));
  const info = node('data-type:custom_info', {}, [
    ...renamed.map(([id, name]) => node('sluice:name', { of: ids.get(id) }, name)),
    ...reshaped.map(({ id, shape }) => node('sluice:shape', { of: ids.get(id) }, JSON.stringify(shape))),
  ]);
  const gateNodes = gates.map((gate) => gateNode(gate, ids, writer));
  const namespaces = Object.fromEntries(
    Object.entries(NAMESPACES).map(([prefix, uri]) => [`xmlns:${prefix}`, uri]),
  );
  const root = node('gating:Gating-ML', namespaces, [info, ...writer.nodes, ...gateNodes]);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${formatXml(root)}`;
}
