import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { outputsOf } from '../cytometry/gates/tree.ts';
import type { Sample } from '../cytometry/sample.ts';
import { defaultScales, thinned } from '../cytometry/scales/default-scale.ts';
import type { Scale } from '../cytometry/scales/scale.ts';
import { InputError, type Warn } from '../errors.ts';
import { forEachSource, loadSample, type SampleSource } from '../formats/load-sample.ts';
import { writeWhole } from '../formats/write-file.ts';
import { qualityWarnings, usualQuality } from '../gating/acquisition/consequences.ts';
import type { GatedSample } from '../gating/gated-sample.ts';
import { checkedModel } from '../gating/models/model.ts';
import { rankEvents, selectedAt } from '../gating/models/ranks/score.ts';
import { gatedBy } from '../gating/models/scorer.ts';
import { allEvents, intersect, size } from '../kernels/bitset.ts';
import { qualityRow } from '../operations/quality/tables.ts';
import { burdenOf } from '../operations/rank/burden.ts';
import { describeSelection } from '../operations/rank/describe.ts';
import type { BurdenRow } from '../operations/rank/tables.ts';
import { formatMembership } from '../report/membership-table.ts';
import { statisticsRows } from '../report/statistics-table.ts';
import { describeFile, panelOf } from '../session/files.ts';
import type { Work } from './do-task.ts';
import type { GatedSource } from './gate-sample.ts';
import { recipeIn, type Plan } from './plan.ts';
import { SESSION_NAME, type Member } from './task.ts';

const SCALE_EVENTS = 4000;
/** From here on, choosing scales costs little beside reading the file. */
const LARGE_EVENTS = 200_000;

export function scalesOf(sample: Sample): Scale[] {
  return defaultScales([thinned(sample, SCALE_EVENTS)]).map(({ scale }) => scale);
}

/** The count of a recipe's ranking, as the app has it. */
export function burdenBy(
  plan: Plan,
  { sample, membership }: GatedSample,
  hash: string,
  warn: Warn,
): BurdenRow | undefined {
  const ranking = recipeIn(plan)?.ranking;
  if (!ranking) return undefined;
  const model = checkedModel(ranking.model, 'ranks');
  const { scores, cautions } = rankEvents(model, sample, 'markers', warn);
  const within = ranking.within === null ? allEvents(sample.events) : membership.get(ranking.within)!;
  const selection = intersect(selectedAt(scores, ranking.criteria.rate), within);
  return {
    ...burdenOf(size(selection), size(within), ranking.criteria, sample.events),
    sample: sample.name,
    description: describeSelection(sample, model.features, selection),
    cautions: ranking.referenceHashes.includes(hash) ? [...cautions, 'it is a reference'] : cautions,
  };
}

/** The app has no --recover, --no-mask or --match-detectors, so where one was used, it is tried without. */
function isForeign(
  { load, gating }: Plan,
  source: SampleSource,
  { stored, outcome, tree }: GatedSource,
): boolean {
  try {
    if (
      (load.recover || load.mask === false) &&
      !isDeepStrictEqual(loadSample(source).columns, stored.columns)
    )
      return true;
    const byDetectors = 'matching' in gating && gating.matching === 'detectors';
    return byDetectors && !isDeepStrictEqual(gatedBy(outcome.sample, tree).membership, outcome.membership);
  } catch (error) {
    if (error instanceof InputError) return true;
    throw error;
  }
}

function memberOf({ outcome, tree, compensation, fitted }: GatedSource): Member {
  const { sample, group, details = [] } = outcome;
  const reviews = tree.gates.flatMap((gate) => {
    const populations = outputsOf(gate).flatMap(({ id }) => outcome.reviews?.get(id) ?? []);
    const isDoubtful = gate.shape.kind !== 'boolean' && populations.some(({ reasons }) => reasons.length > 0);
    const review = { populations, like: fitted.get(gate.id) ?? '', accepted: false };
    return fitted.has(gate.id) || isDoubtful ? [[gate.id, review] as const] : [];
  });
  return {
    group,
    details,
    channels: sample.channels.map(({ name, label }) => ({ name, label })),
    scales: sample.events >= LARGE_EVENTS ? scalesOf(sample) : undefined,
    compensation,
    gates: tree.gates.map(({ id, name, parent, shape }) => ({ id, name, parent, shape })),
    matrices: tree.matrices,
    reviews: Object.fromEntries(reviews),
  };
}

/** Gates each data set of one file. */
export function gateFile({ plan, gate, out, task, hashes: [hash], findings }: Work): void {
  function gateOne(source: SampleSource): void {
    const warn: Warn = (message) => findings.warnings.push([source.name, message]);
    const events = `${source.name}.events.csv.gz`;
    try {
      const gated = gate(source, hash, warn);
      const { stored, outcome } = gated;
      qualityWarnings(stored).forEach((warning) => warn(warning));
      const result = {
        name: source.name,
        panel: panelOf(stored.channels),
        file: describeFile(join(out, SESSION_NAME), source, stored, hash),
        rows: statisticsRows(outcome, plan.statistics),
        burden: burdenBy(plan, outcome, hash, warn),
        quality: qualityRow(stored, usualQuality(stored)),
        member: memberOf(gated),
        isForeign: isForeign(plan, source, gated),
      };
      if (plan.events) {
        writeWhole(join(out, events), formatMembership(outcome));
        findings.outputs.push(events);
      }
      findings.samples.push(result);
    } catch (error) {
      // An earlier run's events must not pass for this one's.
      if (plan.events) rmSync(join(out, events), { force: true });
      throw error;
    }
  }
  forEachSource(task.inputs[0], plan.load.dataset, gateOne, ({ message }) => findings.failures.push(message));
}
