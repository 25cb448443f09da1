import { applyTree } from '../../core/cytometry/gates/membership.ts';
import { populationsOf } from '../../core/cytometry/gates/tree.ts';
import { readWorkspace } from '../../core/formats/flowjo/workspace.ts';
import { withCompensation } from '../../core/formats/load-sample.ts';
import { formatXml, node, parseXml } from '../../core/formats/xml.ts';
import { members } from '../../core/kernels/bitset.ts';

const BASE = 'http://www.isac-net.org/std/Gating-ML/v2.0';

const prefixed = (prefix, values) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [`${prefix}:${name}`, value]));

const dimension = (name, [min, max] = []) =>
  node('gating:dimension', prefixed('gating', { min, max }), [
    node('data-type:fcs-dimension', { 'data-type:name': name }),
  ]);

const vertex = (point) =>
  node(
    'gating:vertex',
    {},
    point.map((value) => node('gating:coordinate', { 'data-type:value': value })),
  );

export const axis = (name, kind, { gain, ...parameters }) =>
  node(`transforms:${kind}`, { ...prefixed('transforms', parameters), gain }, [
    node('data-type:parameter', { 'data-type:name': name }),
  ]);

export const linear = (name, maxRange = 1024, rest = {}) =>
  axis(name, 'linear', { minRange: 0, maxRange, gain: 1, ...rest });

export const biex = (name, rest = {}) =>
  axis(name, 'biex', { length: 256, maxRange: 262144, neg: 0, width: -10, pos: 4.41854, ...rest });

/** From `{parameter: [min, max]}`. */
export const rectangle = (sides, attributes = {}, tag = 'RectangleGate') =>
  node(
    `gating:${tag}`,
    { eventsInside: 1, ...attributes },
    Object.entries(sides).map(([name, side]) => dimension(name, side)),
  );

export const polygon = (names, vertices) =>
  node('gating:PolygonGate', { eventsInside: 1, gateResolution: 256 }, [
    ...names.map((name) => dimension(name)),
    ...vertices.map(vertex),
  ]);

export const ellipse = (names, foci, edge) =>
  node('gating:EllipsoidGate', { eventsInside: 1 }, [
    ...names.map((name) => dimension(name)),
    node('gating:foci', {}, foci.map(vertex)),
    node('gating:edge', {}, edge.map(vertex)),
  ]);

export const population = (name, gate, children = [], count = -1) =>
  node('Population', { name, count }, [node('Gate', {}, [gate]), node('Subpopulations', {}, children)]);

/** `kind` is And, Or or Not. */
export const combination = (kind, name, operands, children = []) =>
  node(`${kind}Node`, { name }, [
    node('Subpopulations', {}, children),
    node(
      'Dependents',
      {},
      operands.map((operand) => node('Dependent', { name: operand })),
    ),
  ]);

/** From `{dye: {detector: share}}`. */
export const matrix = (rows, attributes = {}) =>
  node(
    'transforms:spilloverMatrix',
    { prefix: 'Comp-', suffix: '', name: 'Edited', ...attributes },
    Object.entries(rows).map(([dye, shares]) =>
      node(
        'transforms:spillover',
        { 'data-type:parameter': dye },
        Object.entries(shares).map(([detector, share]) =>
          node('transforms:coefficient', { 'data-type:parameter': detector, 'transforms:value': share }),
        ),
      ),
    ),
  );

function sampleNode(sample, sampleID) {
  const { name = 'a.fcs', uri = `file:/C:/lab/${name}`, axes = [linear('X'), linear('Y')] } = sample;
  const keywords = Object.entries(sample.keywords ?? {}).map(([key, value]) =>
    node('Keyword', { name: key, value }),
  );
  return node('Sample', {}, [
    node('DataSet', { uri, sampleID }),
    ...(sample.matrix ? [sample.matrix] : []),
    node('Transformations', {}, axes),
    node('Keywords', {}, keywords),
    node('SampleNode', { name, sampleID }, sample.gates ? [node('Subpopulations', {}, sample.gates)] : []),
  ]);
}

/** A group's `samples` are places in the list of samples. */
function groupNode({ name, gates, samples }) {
  const references = samples.map((sampleID) => node('SampleRef', { sampleID }));
  return node('GroupNode', { name }, [
    node('Subpopulations', {}, gates),
    node('Group', { name }, [node('SampleRefs', {}, references)]),
  ]);
}

export const workspaceXml = (samples, groups = []) =>
  formatXml(
    node(
      'Workspace',
      {
        version: '20.0',
        flowJoVersion: '10.8.1',
        ...prefixed('xmlns', {
          gating: `${BASE}/gating`,
          transforms: `${BASE}/transformations`,
          'data-type': `${BASE}/datatypes`,
        }),
      },
      [node('Groups', {}, groups.map(groupNode)), node('SampleList', {}, samples.map(sampleNode))],
    ),
  );

export const workspaceOf = (samples, groups) => readWorkspace(parseXml(workspaceXml(samples, groups)));

/** The numbers of the events in each population, by its path. */
export function eventsIn(sample, { tree, compensation }) {
  const membership = applyTree(withCompensation(sample, compensation), tree);
  return Object.fromEntries(
    populationsOf(tree.gates).map(({ id, path }) => [path, [...members(membership.get(id))]]),
  );
}
