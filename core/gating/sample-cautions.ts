// Every caution on a sample's numbers, in one definition for the app, the commands, batches and the library.
import { cautionsIn, type Caution } from '../cytometry/cautions.ts';
import { tubeFailure } from '../cytometry/failed-tube.ts';
import type { Gate } from '../cytometry/gates/gate.ts';
import { gatedDyes, lacksMatrix, matrixCautions, NO_MATRIX } from '../cytometry/matrix-cautions.ts';
import type { Sample } from '../cytometry/sample.ts';
import { qualityWarnings } from './acquisition/consequences.ts';
import type { GatedSample } from './gated-sample.ts';

/** Those of the events, whatever the gates. A failed tube's acquisition is not worth a second caution. */
export function eventCautions(sample: Sample): Caution[] {
  const failure = tubeFailure(sample);
  return [...cautionsIn(sample.warnings), ...(failure ? [failure] : cautionsIn(qualityWarnings(sample)))];
}

/** Those that arise from applying these gates under the sample's compensation. */
export function compensationCautions(sample: Sample, gates: readonly Gate[]): Caution[] {
  const dyes = gatedDyes(gates, sample.channels);
  if (dyes.length === 0 || sample.isCompensationOff) return [];
  if (sample.spillover) return matrixCautions(sample.spillover, dyes, sample.channels);
  const isExplained = cautionsIn(sample.warnings).some(({ kind }) => kind === 'matrix');
  return lacksMatrix(sample) && !isExplained ? [NO_MATRIX] : [];
}

export function cautionsOfGated({ sample, tree, cautions = [] }: GatedSample): Caution[] {
  return [...eventCautions(sample), ...compensationCautions(sample, tree?.gates ?? []), ...cautions];
}
