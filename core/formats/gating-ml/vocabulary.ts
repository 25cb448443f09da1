import type { Scale } from '../../cytometry/scales/scale.ts';
import type { Element } from '../xml.ts';

const BASE = 'http://www.isac-net.org/std/Gating-ML/v2.0';

export const NAMESPACES = {
  gating: `${BASE}/gating`,
  transforms: `${BASE}/transformations`,
  'data-type': `${BASE}/datatypes`,
  /** An id must be an XML name, so a gate's real name travels in custom_info. */
  sluice: 'urn:sluice:gating-ml:1',
};

/** Bounds belong to a transformation, so a bounded dimension without a scale is given this one. */
export const IDENTITY: Scale = { kind: 'linear', T: 1, A: 0 };

/** Floreada spells it with a hyphen. */
export function isCustomInfo({ localName }: Element): boolean {
  return localName === 'custom_info' || localName === 'custom-info';
}

/** The children that each part of a gate may have, beside custom_info. */
export const PARTS: ReadonlyMap<string | null, readonly string[]> = new Map(
  Object.entries({
    RectangleGate: ['dimension'],
    PolygonGate: ['dimension', 'vertex'],
    EllipsoidGate: ['dimension', 'mean', 'covarianceMatrix', 'distanceSquare'],
    QuadrantGate: ['divider', 'Quadrant'],
    dimension: ['fcs-dimension', 'new-dimension'],
    divider: ['fcs-dimension', 'new-dimension', 'value'],
    Quadrant: ['position'],
    BooleanGate: ['and', 'or', 'not'],
    and: ['gateReference'],
    or: ['gateReference'],
    not: ['gateReference'],
  }),
);

/** The element and the parameters of each scale that the standard has. */
export const SCALE_ELEMENTS = {
  linear: ['flin', ['T', 'A']],
  log: ['flog', ['T', 'M']],
  arcsinh: ['fasinh', ['T', 'M', 'A']],
  logicle: ['logicle', ['T', 'W', 'M', 'A']],
  hyperlog: ['hyperlog', ['T', 'W', 'M', 'A']],
} as const;
