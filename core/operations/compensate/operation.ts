import { z } from 'zod';
import type { Cohort } from '../../cohort/cohort.ts';
import { mapMembers, readStored } from '../../cohort/read.ts';
import type { Sample } from '../../cytometry/sample.ts';
import { InputError, prefixed, UsageError } from '../../errors.ts';
import { applyEdit } from '../../session/edits/apply-edit.ts';
import { counted } from '../../words.ts';
import { defineOperation, pathSchema, type OperationContext } from '../operation.ts';
import { guessDetectors } from './assign-controls.ts';
import { readAssignments } from './read-assignments.ts';
import { spilloverFromControls } from './spillover-from-controls.ts';

const MAX_CONTROLS = 100;

/** A matrix that lacks one dye is wrong for the others too, so every control must be read. */
function readControls(cohort: Cohort, context: OperationContext): Sample[] {
  const { length } = cohort.members;
  if (length > MAX_CONTROLS)
    throw new InputError(
      `that is ${length} files, and there may be ${MAX_CONTROLS} controls. Choose the controls alone.`,
    );
  return mapMembers(cohort, context, readStored);
}

export const findControls = defineOperation({
  description: 'Find the detector of each single-stain control',
  input: z.object({
    /** A CSV or xlsx table of each file and its detector. Without one, the events tell. */
    table: pathSchema.optional(),
  }),
  async run(cohort, { table }, context) {
    const samples = readControls(cohort, context);
    const detectors =
      table === undefined
        ? guessDetectors(samples)
        : await readAssignments(table, samples, prefixed(table, context.warn));
    return {
      controls: cohort.members.map(({ path, name }, index) => ({ path, name, detector: detectors[index] })),
    };
  },
});

export const compensate = defineOperation({
  description: 'Compute a spillover matrix from single-stain controls',
  input: z.object({
    /** The detector of each control, or null for an unstained one. Without them, the events tell. */
    detectors: z.array(z.string().nullable()).optional(),
  }),
  run(cohort, input, context) {
    // The files' own warnings came when the detectors were found.
    const samples = readControls(cohort, input.detectors ? { ...context, warn() {} } : context);
    const { detectors = guessDetectors(samples) } = input;
    if (detectors.length !== samples.length)
      throw new UsageError('each control needs its detector, or null.');
    const { spillover, notes } = spilloverFromControls(
      samples.map((sample, index) => ({ sample, detector: detectors[index] })),
    );
    notes.forEach((note) => context.warn(note));
    return { spillover, controls: samples.length };
  },
  keep(transaction, { spillover, controls }, { group }) {
    const step = applyEdit(transaction, { type: 'setCompensation', group, compensation: spillover });
    return `${step} from ${counted(controls, 'control')}`;
  },
});
