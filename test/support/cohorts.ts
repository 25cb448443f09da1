import { cohortOfFiles } from '../../core/cohort/cohort.ts';
import { labelMember, mapMembers, readMember, subsetsOf } from '../../core/cohort/read.ts';

const QUIET = { warn() {}, report() {} };

export const samplesIn = (inputs) => mapMembers(cohortOfFiles(inputs), QUIET, readMember);

/** Samples under the labels beside their files. */
export const labelledIn = (inputs) => mapMembers(cohortOfFiles(inputs), QUIET, labelMember);

export const subsetsIn = (inputs, population) => subsetsOf(cohortOfFiles(inputs), population, QUIET);
