import type { Scale } from '../../cytometry/scales/scale.ts';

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

/** The element and the parameters of each scale that the standard has. */
export const SCALE_ELEMENTS = {
  linear: ['flin', ['T', 'A']],
  log: ['flog', ['T', 'M']],
  arcsinh: ['fasinh', ['T', 'M', 'A']],
  logicle: ['logicle', ['T', 'W', 'M', 'A']],
  hyperlog: ['hyperlog', ['T', 'W', 'M', 'A']],
} as const;
