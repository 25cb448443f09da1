// An eight-colour lymphocyte screen on a three-laser analyser. Every figure is invented to look plausible.
import type { Spillover } from '../../cytometry/compensation.ts';

export const RANGE = 2 ** 18;

export const STAINS = [
  { marker: 'CD3', detector: 'FITC-A' },
  { marker: 'CD56', detector: 'PE-A' },
  { marker: 'CD4', detector: 'PerCP-Cy5.5-A' },
  { marker: 'CD19', detector: 'PE-Cy7-A' },
  { marker: 'CD34', detector: 'APC-A' },
  { marker: 'CD8', detector: 'APC-H7-A' },
  { marker: 'CD14', detector: 'V450-A' },
  { marker: 'CD45', detector: 'V500-A' },
] as const;
type Marker = (typeof STAINS)[number]['marker'];

const detectors = STAINS.map(({ detector }) => detector);

export const SPILLOVER: Spillover = {
  fluorochromes: detectors,
  detectors,
  matrix: [
    [1, 0.18, 0.025, 0.003, 0, 0, 0, 0.04],
    [0.012, 1, 0.16, 0.014, 0, 0, 0, 0.002],
    [0, 0, 1, 0.19, 0.03, 0.06, 0, 0],
    [0.002, 0.015, 0.04, 1, 0, 0.07, 0, 0],
    [0, 0, 0.008, 0.001, 1, 0.12, 0, 0],
    [0, 0, 0.001, 0.02, 0.04, 1, 0, 0],
    [0, 0, 0, 0, 0, 0, 1, 0.22],
    [0.008, 0.002, 0, 0, 0, 0, 0.07, 1],
  ],
};

/** A median, and the standard deviation of its logarithm. */
export type Level = [median: number, spread: number];

export interface CellType {
  name: string;
  /** Its usual share of a healthy sample's particles. */
  share: number;
  forward: Level;
  side: Level;
  autofluorescence: number;
  markers: Partial<Record<Marker, Level>>;
}

const LYMPHOCYTE = { forward: [72_000, 0.11] as Level, side: [21_000, 0.2] as Level, autofluorescence: 45 };
const CD45_BRIGHT: Level = [15_000, 0.2];

export const DEBRIS: CellType = {
  name: 'ungated',
  share: 0.09,
  forward: [15_000, 0.5],
  side: [9000, 0.9],
  autofluorescence: 40,
  markers: { CD45: [150, 1.1] },
};

export const CELL_TYPES: CellType[] = [
  DEBRIS,
  {
    name: 'Neutrophils',
    share: 0.5,
    forward: [128_000, 0.13],
    side: [135_000, 0.17],
    autofluorescence: 150,
    markers: { CD45: [3600, 0.26], CD14: [350, 0.5] },
  },
  {
    name: 'Eosinophils',
    share: 0.025,
    forward: [108_000, 0.13],
    side: [238_000, 0.11],
    autofluorescence: 650,
    markers: { CD45: [7000, 0.2] },
  },
  {
    name: 'Monocytes',
    share: 0.065,
    forward: [116_000, 0.12],
    side: [58_000, 0.19],
    autofluorescence: 110,
    markers: { CD45: [9500, 0.22], CD14: [17_000, 0.45], CD4: [1100, 0.4] },
  },
  {
    name: 'CD4 T cells',
    share: 0.145,
    ...LYMPHOCYTE,
    markers: { CD45: CD45_BRIGHT, CD3: [9500, 0.3], CD4: [7500, 0.22] },
  },
  {
    name: 'CD8 T cells',
    share: 0.08,
    ...LYMPHOCYTE,
    markers: { CD45: CD45_BRIGHT, CD3: [8000, 0.33], CD8: [13_000, 0.42], CD56: [60, 1.2] },
  },
  {
    name: 'Other T cells',
    share: 0.009,
    ...LYMPHOCYTE,
    markers: { CD45: CD45_BRIGHT, CD3: [12_000, 0.35], CD8: [120, 0.9] },
  },
  {
    name: 'B cells',
    share: 0.04,
    ...LYMPHOCYTE,
    forward: [67_000, 0.11],
    markers: { CD45: [12_000, 0.2], CD19: [7000, 0.33] },
  },
  {
    name: 'NK cells',
    share: 0.04,
    ...LYMPHOCYTE,
    side: [25_000, 0.2],
    markers: { CD45: [13_000, 0.22], CD56: [4200, 0.55], CD8: [350, 1.1] },
  },
  {
    name: 'Progenitors',
    share: 0.0018,
    forward: [88_000, 0.13],
    side: [27_000, 0.22],
    autofluorescence: 60,
    markers: { CD45: [2200, 0.32], CD34: [13_000, 0.45] },
  },
];

export interface Condition {
  name: string;
  /** Multiplies the shares of cell types. */
  growth: Record<string, number>;
  /** Multiplies the markers of the cell types that grow. */
  staining?: Partial<Record<Marker, number>>;
}

export const HEALTHY: Condition = { name: 'healthy', growth: {} };

/** By the number of the sample. */
export const DISEASES: Record<number, Condition> = {
  7: { name: 'CD4 lymphopenia', growth: { 'CD4 T cells': 0.08, 'CD8 T cells': 1.7 } },
  10: { name: 'B-cell lymphocytosis', growth: { 'B cells': 22 }, staining: { CD19: 0.55, CD45: 0.85 } },
  12: { name: 'acute leukaemia', growth: { Progenitors: 220 }, staining: { CD34: 0.7, CD45: 0.8 } },
};
