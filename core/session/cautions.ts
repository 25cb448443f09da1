// The cautions that a session knows without reading a sample's events. The screens use it, so nothing here may need Node.
import { cautionsIn, type Caution } from '../cytometry/cautions.ts';
import { gatedDyes, matrixCautions, NO_MATRIX } from '../cytometry/matrix-cautions.ts';
import { compensationFor, gatesOf, type Document } from './document.ts';

/** For each group: the detectors that its gates need compensated, and whether any of its files has a matrix. */
const groupFacts = new WeakMap<Document, Map<string, { dyes: string[]; hasMatrix: boolean }>>();

function factsOf(document: Document, group: string): { dyes: string[]; hasMatrix: boolean } {
  const known = groupFacts.get(document) ?? groupFacts.set(document, new Map()).get(document)!;
  if (!known.has(group))
    known.set(group, {
      dyes: gatedDyes(gatesOf(document, group), document.groups[group].channels),
      hasMatrix: Object.values(document.samples).some(
        (own) => own.group === group && document.files[own.id].hasMatrix,
      ),
    });
  return known.get(group)!;
}

export function cautionsFor(document: Document, sample: string): Caution[] {
  const { group } = document.samples[sample];
  const { cautions, warnings, hasMatrix } = document.files[sample];
  const { dyes, hasMatrix: othersHaveOne } = factsOf(document, group);
  const compensation = compensationFor(document, sample);
  const own = (cautions ?? cautionsIn(warnings)).filter(
    // What is wrong with a file's matrix matters only while that matrix is in use.
    ({ kind }) => kind !== 'no matrix' && (kind !== 'matrix' || compensation === 'file'),
  );
  if (dyes.length === 0 || compensation === 'none') return own;
  if (compensation !== 'file')
    return [...own, ...matrixCautions(compensation, dyes, document.groups[group].channels)];
  // A record of format 3 says only whether the file has a matrix, so it is held against its group.
  const lacksOne = cautions ? cautions.some(({ kind }) => kind === 'no matrix') : !hasMatrix && othersHaveOne;
  return lacksOne && !own.some(({ kind }) => kind === 'matrix') ? [...own, NO_MATRIX] : own;
}
