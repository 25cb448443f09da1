import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { CohortSample, Member } from '../cohort/cohort.ts';
import { underSource } from '../cohort/gate-sources.ts';
import { readStored, withCautions } from '../cohort/read.ts';
import { tubeFailure } from '../cytometry/failed-tube.ts';
import type { GateTree } from '../cytometry/gates/gate.ts';
import { isCombination, outputsOf } from '../cytometry/gates/kinds.ts';
import type { Sample } from '../cytometry/sample.ts';
import { defaultScales, thinned } from '../cytometry/scales/default-scale.ts';
import type { Scale } from '../cytometry/scales/scale.ts';
import { InputError, type Warn } from '../errors.ts';
import { forEachSource, loadSample, type SampleSource } from '../formats/load-sample.ts';
import { OutputFolder } from '../formats/output-folder.ts';
import { BATCH_FILES } from '../formats/unlisted-outputs.ts';
import { qualityWarnings, usualQuality } from '../gating/acquisition/consequences.ts';
import type { GatedSample } from '../gating/gated-sample.ts';
import { checkedModel } from '../gating/models/model.ts';
import { rankEvents } from '../gating/models/ranks/score.ts';
import { gatedBy } from '../gating/models/scorer.ts';
import { qualityRow } from '../operations/quality/tables.ts';
import { countSelected, type BurdenRow } from '../operations/rank/burden.ts';
import { formatMembership } from '../report/membership-table.ts';
import { statisticsRows } from '../report/statistics-table.ts';
import { describeFile, panelOf } from '../session/files.ts';
import { allowedFileName } from '../words.ts';
import { recipeIn, type Plan } from './plan.ts';
import { SESSION_NAME, type SessionEntry, type Work } from './task.ts';

const SCALE_EVENTS = 4000;
/** From here on, choosing scales costs little beside reading the file. */
const LARGE_EVENTS = 200_000;

export function scalesOf(sample: Sample): Scale[] {
  return defaultScales([thinned(sample, SCALE_EVENTS)]).map(({ scale }) => scale);
}

/** A sample under the plan's gates, and as its file has it. */
export function gateByPlan(
  { plan, templateOf }: Work,
  member: Member,
  warn: Warn,
): { stored: Sample; gated: CohortSample; tree: GateTree } {
  const stored = readStored(plan, member, warn);
  const gated = withCautions(warn, (note) => underSource(plan.gating, member, stored, plan.load, note));
  // A model of events makes populations without gates, so a session holds them in the template's form.
  return { stored, gated, tree: gated.tree ?? templateOf().tree! };
}

/** The count of a recipe's ranking. */
export function burdenBy(
  plan: Plan,
  { sample, membership }: GatedSample,
  hash: string,
  warn: Warn,
): BurdenRow | undefined {
  const ranking = recipeIn(plan)?.ranking;
  if (!ranking) return undefined;
  const model = checkedModel(ranking.model, 'ranks');
  return countSelected(sample, rankEvents(model, sample, 'markers', warn), {
    features: model.features,
    criteria: ranking.criteria,
    within: ranking.within === null ? undefined : membership.get(ranking.within),
    isReference: ranking.referenceHashes.includes(hash),
  });
}

/** A batch's session neither recovers events, keeps masked bits nor matches by detector, so the sample is also tried without those. */
function isForeign(
  { load, gating }: Plan,
  source: SampleSource,
  { stored, gated: outcome, tree }: ReturnType<typeof gateByPlan>,
): boolean {
  // A session or a recipe may have had the file read in its own way.
  if (outcome.sample.columns !== stored.columns && !isDeepStrictEqual(outcome.sample.columns, stored.columns))
    return true;
  try {
    if (
      (load.recover || load.mask === false) &&
      !isDeepStrictEqual(loadSample(source).columns, stored.columns)
    )
      return true;
    const byDetectors = gating.kind === 'model' && gating.matching === 'detectors';
    return byDetectors && !isDeepStrictEqual(gatedBy(outcome.sample, tree).membership, outcome.membership);
  } catch (error) {
    if (error instanceof InputError) return true;
    throw error;
  }
}

function sessionEntryOf(
  { load }: Plan,
  { gated: outcome, tree }: ReturnType<typeof gateByPlan>,
): SessionEntry {
  const { sample, group, details = [], compensation = load.compensation ?? 'file' } = outcome;
  const reviewed = tree.gates.filter((gate) => outcome.reviews?.has(outputsOf(gate)[0].id));
  const fitted = outcome.likenesses ?? new Map(reviewed.map(({ id }) => [id, '']));
  const reviews = tree.gates.flatMap((gate) => {
    const populations = outputsOf(gate).flatMap(({ id }) => outcome.reviews?.get(id) ?? []);
    const isDoubtful = !isCombination(gate.shape) && populations.some(({ reasons }) => reasons.length > 0);
    const review = { populations, like: fitted.get(gate.id) ?? '', accepted: false };
    return fitted.has(gate.id) || isDoubtful ? [[gate.id, review] as const] : [];
  });
  return {
    group,
    details,
    channels: sample.channels.map(({ name, label, role }) => ({ name, label, ...(role && { role }) })),
    scales: sample.events >= LARGE_EVENTS ? scalesOf(sample) : undefined,
    compensation,
    gates: tree.gates.map(({ id, name, parent, shape }) => ({ id, name, parent, shape })),
    matrices: tree.matrices,
    reviews: Object.fromEntries(reviews),
  };
}

export function eventsFileOf(sample: string): string {
  return allowedFileName(`${sample}.events.csv.gz`, process.platform);
}

/** Gates each data set of one file. */
export function gateFile(work: Work): void {
  const { plan, out, task, findings } = work;
  const [hash] = work.hashes;
  const folder = new OutputFolder(out);
  function gateOne(source: SampleSource): void {
    const warn: Warn = (message) => findings.warnings.push([source.name, message]);
    const events = eventsFileOf(source.name);
    try {
      const gated = gateByPlan(work, { ...source, hash }, warn);
      const { stored, gated: outcome } = gated;
      if (!tubeFailure(stored)) qualityWarnings(stored).forEach((warning) => warn(warning));
      const result = {
        name: source.name,
        panel: panelOf(stored.channels),
        file: describeFile(join(out, SESSION_NAME), source, stored, hash),
        rows: statisticsRows(outcome, plan.statistics),
        burden: burdenBy(plan, outcome, hash, warn),
        quality: qualityRow(stored, usualQuality(stored)),
        member: sessionEntryOf(plan, gated),
        isForeign: isForeign(plan, source, gated),
      };
      if (plan.events) {
        folder.write(events, formatMembership(outcome), BATCH_FILES);
        findings.outputs.push(events);
      }
      findings.samples.push(result);
    } catch (error) {
      // An earlier run's events must not pass for this one's.
      if (plan.events) folder.remove(events);
      throw error;
    }
  }
  forEachSource(task.inputs[0], plan.load.dataset, gateOne, ({ message }) => findings.failures.push(message));
}
