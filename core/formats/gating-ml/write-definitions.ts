import type { Spillover } from '../../cytometry/compensation.ts';
import {
  type Dimension,
  type Interval,
  OWN_MATRIX,
  type Ratio,
  UNCOMPENSATED,
} from '../../cytometry/dimension.ts';
import type { Matrices } from '../../cytometry/readings.ts';
import type { Scale } from '../../cytometry/scales/scale.ts';
import { node, type XmlNode } from '../xml.ts';
import { IDENTITY, SCALE_ELEMENTS } from './vocabulary.ts';

export function valueNodes(tag: string, values: number[], attribute = 'data-type:value'): XmlNode[] {
  return values.map((value) => node(tag, { [attribute]: value }));
}

function channelNodes(names: string[]): XmlNode[] {
  return names.map((name) => node('data-type:fcs-dimension', { 'data-type:name': name }));
}

function scaleNode(scale: Scale): XmlNode {
  const { kind, ...parameters } = scale;
  if (kind === 'biex') throw new Error('A biexponential axis must be put in standard form first.');
  const attributes = Object.entries(parameters).map(([name, value]) => [`transforms:${name}`, value]);
  return node(`transforms:${SCALE_ELEMENTS[kind][0]}`, Object.fromEntries(attributes));
}

function ratioNode({ numerator, denominator, A, B, C }: Ratio): XmlNode {
  const attributes = { 'transforms:A': A, 'transforms:B': B, 'transforms:C': C };
  return node('transforms:fratio', attributes, channelNodes([numerator, denominator]));
}

function matrixNode(id: string, { fluorochromes, detectors, matrix, inverted }: Spillover): XmlNode {
  return node(
    'transforms:spectrumMatrix',
    { 'transforms:id': id, 'transforms:matrix-inverted-already': inverted },
    [
      node('transforms:fluorochromes', {}, channelNodes(fluorochromes)),
      node('transforms:detectors', {}, channelNodes(detectors)),
      ...matrix.map((row) =>
        node('transforms:spectrum', {}, valueNodes('transforms:coefficient', row, 'transforms:value')),
      ),
    ],
  );
}

/** Hands out the ids of one file, and gathers the transformations and matrices that its gates refer to. */
export class DefinitionWriter {
  readonly nodes: XmlNode[] = [];
  readonly #matrices: Matrices;
  readonly #taken = new Set([UNCOMPENSATED, OWN_MATRIX]);
  readonly #lastNumbers = new Map<string, number>();
  readonly #defined = new Map<string, string>();

  constructor(matrices: Matrices) {
    this.#matrices = matrices;
  }

  /** An XML name as close to `wish` as is free. */
  newId(wish: string): string {
    const stem = wish
      .replaceAll('+', 'pos')
      .replaceAll(/[^\w.-]+/g, '_')
      .replace(/^(?![a-z_])/i, '_');
    let id = stem;
    let number = this.#lastNumbers.get(stem) ?? 1;
    while (this.#taken.has(id)) id = `${stem}_${++number}`;
    this.#lastNumbers.set(stem, number);
    this.#taken.add(id);
    return id;
  }

  dimensionNode(
    tag: string,
    dimension: Dimension,
    attributes: XmlNode['attributes'] = {},
    rest: XmlNode[] = [],
  ): XmlNode {
    const { source, compensation, bounds, scale = bounds && IDENTITY } = dimension;
    const references = {
      'gating:compensation-ref': this.#compensationId(compensation),
      'gating:transformation-ref': scale && this.#transformationId(scale.kind, scaleNode(scale), bounds),
    };
    const sources =
      typeof source === 'string'
        ? channelNodes([source])
        : [
            node('data-type:new-dimension', {
              'data-type:transformation-ref': this.#transformationId(
                'ratio',
                ratioNode(source),
                source.bounds,
              ),
            }),
          ];
    return node(tag, { ...attributes, ...references }, [...sources, ...rest]);
  }

  #define(key: string, wish: string, build: (id: string) => XmlNode): string {
    if (!this.#defined.has(key)) {
      const id = this.newId(wish);
      this.#defined.set(key, id);
      this.nodes.push(build(id));
    }
    return this.#defined.get(key)!;
  }

  #compensationId(name: string): string {
    if (name === UNCOMPENSATED || name === OWN_MATRIX) return name;
    return this.#define(`matrix ${name}`, name, (id) => matrixNode(id, this.#matrices[name]));
  }

  #transformationId(wish: string, inner: XmlNode, [min, max]: Interval = [null, null]): string {
    return this.#define(JSON.stringify([inner, min, max]), wish, (id) =>
      node(
        'transforms:transformation',
        { 'transforms:id': id, 'transforms:boundMin': min, 'transforms:boundMax': max },
        [inner],
      ),
    );
  }
}
