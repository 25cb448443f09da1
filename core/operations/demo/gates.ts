import { type Dimension, type Interval, OWN_MATRIX } from '../../cytometry/dimension.ts';
import type { Gate, GateTree, Shape } from '../../cytometry/gates/gate.ts';
import type { Scale } from '../../cytometry/scales/scale.ts';
import { transformOf } from '../../cytometry/scales/transform.ts';
import { RANGE, STAINS } from './panel.ts';

const LINEAR: Scale = { kind: 'linear', T: RANGE, A: 0 };
const LOGICLE: Scale = { kind: 'logicle', T: RANGE, W: 0.8, M: 4.5, A: 0 };

function axis(name: string): Dimension & { scale: Scale } {
  const stain = STAINS.find(({ marker }) => marker === name);
  return { source: stain?.detector ?? name, compensation: OWN_MATRIX, scale: stain ? LOGICLE : LINEAR };
}

const at = (name: string, intensity: number): number => transformOf(axis(name).scale).toAxis(intensity);

/** The corners are intensities, x then y. */
function polygon(x: string, y: string, ...corners: [number, number][]): Shape {
  return {
    kind: 'polygon',
    dimensions: [axis(x), axis(y)],
    vertices: corners.map(([a, b]) => [at(x, a), at(y, b)]),
  };
}

function rectangle(sides: Record<string, [number, number]>): Shape {
  return {
    kind: 'rectangle',
    dimensions: Object.keys(sides).map(axis),
    sides: Object.entries(sides).map(([name, [min, max]]): Interval => [at(name, min), at(name, max)]),
  };
}

const gate = (name: string, parent: string | null, shape: Shape): Gate => ({ id: name, name, parent, shape });

/** A template that suits the average simulated patient, and so fits none exactly. */
export function demoGates(): GateTree {
  const gates = [
    gate(
      'Singlets',
      null,
      polygon('FSC-A', 'FSC-H', [38e3, 25e3], [38e3, 40e3], [200e3, 192e3], [225e3, 160e3]),
    ),
    gate('Leukocytes', 'Singlets', rectangle({ CD45: [600, 100e3], 'SSC-A': [3e3, 265e3] })),
    gate(
      'Granulocytes',
      'Leukocytes',
      polygon('CD45', 'SSC-A', [900, 75e3], [900, 264e3], [22e3, 264e3], [16e3, 150e3], [5500, 78e3]),
    ),
    gate('Monocytes', 'Leukocytes', rectangle({ CD14: [3000, 150e3], 'SSC-A': [25e3, 115e3] })),
    gate('Progenitors', 'Leukocytes', rectangle({ CD34: [2200, 120e3], 'SSC-A': [6e3, 62e3] })),
    gate(
      'Lymphocytes',
      'Leukocytes',
      polygon(
        'CD45',
        'SSC-A',
        [5200, 5e3],
        [5200, 28e3],
        [10e3, 39e3],
        [28e3, 46e3],
        [50e3, 36e3],
        [50e3, 5e3],
      ),
    ),
    gate('T cells', 'Lymphocytes', rectangle({ CD3: [1700, 70e3], CD19: [-700, 1400] })),
    gate('CD4 T cells', 'T cells', rectangle({ CD4: [1900, 40e3], CD8: [-700, 1700] })),
    gate('CD8 T cells', 'T cells', rectangle({ CD4: [-600, 1300], CD8: [2100, 110e3] })),
    gate('B cells', 'Lymphocytes', rectangle({ CD3: [-500, 900], CD19: [1400, 50e3] })),
    gate('NK cells', 'Lymphocytes', rectangle({ CD3: [-500, 900], CD56: [750, 60e3] })),
  ];
  return { gates, matrices: {} };
}
