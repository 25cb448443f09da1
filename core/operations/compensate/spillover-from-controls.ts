import { maxIndex } from 'd3-array';
import { type Spillover, unmixingMatrix } from '../../cytometry/compensation.ts';
import { findChannel, type Sample } from '../../cytometry/sample.ts';
import { about, InputError } from '../../errors.ts';
import { identity } from '../../math/matrix.ts';
import { dot, norm } from '../../math/vector.ts';
import { counted, folded, listed, quoted } from '../../words.ts';
import { cleanUp } from './clean-up.ts';
import { measureDye } from './measure-dye.ts';
import { LEAST_EVENTS, type Unstained, unstainedOf } from './negatives.ts';
import { type Panel, panelOf, voltageNotes } from './panel.ts';
import { hasStainedPeak } from './stain-profile.ts';

/** The cosine between two rows from which their dyes cannot be told apart. */
const SAME_DYE = 0.998;

export interface Control {
  sample: Sample;
  /** Null for an unstained control. */
  detector: string | null;
}

interface Stain {
  sample: Sample;
  /** The position of its detector in the panel. */
  own: number;
}

function stainsOf(controls: readonly Control[], detectors: readonly string[]): Stain[] {
  const stains: Stain[] = [];
  for (const { sample, detector } of controls) {
    if (detector === null) continue;
    const name = sample.channels[findChannel(sample.channels, detector)]?.name ?? detector;
    const own = detectors.findIndex((other) => folded(other) === folded(name));
    if (own < 0) {
      throw new InputError(
        `${sample.name}: ${quoted(detector)} is not one of its fluorescence detectors. Choose from: ${listed(detectors)}.`,
      );
    }
    const rival = stains.find((stain) => stain.own === own);
    if (rival) {
      throw new InputError(
        `both ${rival.sample.name} and ${sample.name} are controls for ${detectors[own]}. Leave one out, or give it another detector.`,
      );
    }
    stains.push({ sample, own });
  }
  return stains;
}

function usableUnstained(sample: Sample, panel: Panel, notes: string[]): Unstained[] {
  const tube = cleanUp(sample, panel);
  if (tube.events < LEAST_EVENTS)
    notes.push(`${sample.name}: It was not used, since it has only ${counted(tube.events, 'usable event')}.`);
  else if (hasStainedPeak(tube))
    notes.push(
      `${sample.name}: It was not used as unstained, since it has a bright population. If it is stained, give it its detector.`,
    );
  else return [unstainedOf(tube)];
  return [];
}

/** A repeated tube is otherwise taken for the dye of the next detector, and the matrix amplifies noise. */
function refuseRepeatedDye(stains: readonly Stain[], matrix: number[][]): void {
  stains.forEach(({ sample, own }, index) => {
    const row = matrix[own];
    const twin = stains
      .slice(0, index)
      .find((other) => dot(row, matrix[other.own]) > SAME_DYE * norm(row) * norm(matrix[other.own]));
    if (twin) {
      throw new InputError(
        `${twin.sample.name} and ${sample.name} hold the same dye, or two that these detectors cannot tell apart. Leave one out.`,
      );
    }
  });
}

/** A square matrix over the fluorescence detectors. Those without a control get identity rows. */
export function spilloverFromControls(controls: readonly Control[]): {
  spillover: Spillover;
  notes: string[];
} {
  if (controls.every(({ detector }) => detector === null))
    throw new InputError('there is no stained control. Give a single-stain control for each dye.');
  const samples = controls.map(({ sample }) => sample);
  const panel = panelOf(samples);
  const { detectors } = panel;
  const stains = stainsOf(controls, detectors);
  const notes = voltageNotes(samples, detectors);
  const unstained = controls.flatMap(({ sample, detector }) =>
    detector === null ? usableUnstained(sample, panel, notes) : [],
  );

  const matrix = identity(detectors.length);
  for (const { sample, own } of stains) {
    const { row, faults } = about(sample.name, () =>
      measureDye(cleanUp(sample, panel), own, detectors, unstained),
    );
    const brightest = maxIndex(row);
    if (row[brightest] > 1) {
      faults.push(
        `It is brighter in ${detectors[brightest]} than in ${detectors[own]} (${Math.round(100 * row[brightest])}%). Check its detector and the voltages.`,
      );
    }
    matrix[own] = row;
    notes.push(...faults.map((fault) => `${sample.name}: ${fault}`));
  }
  refuseRepeatedDye(stains, matrix);

  const bare = detectors.filter((_, index) => !stains.some(({ own }) => own === index));
  if (bare.length > 0)
    notes.push(
      `There is no control for ${listed(bare)}. A dye read there is not taken out of the other detectors.`,
    );
  const spillover = { fluorochromes: [...detectors], detectors, matrix };
  // Refuses a singular matrix here, and not at its first use.
  unmixingMatrix(spillover);
  return { spillover, notes };
}
