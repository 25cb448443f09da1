// Some records stand on others, and go when those do.
import { modelOf } from '../cytometry/gates/kinds.ts';
import { casesOf } from './cases.ts';
import { gatesOf, makerOf } from './document.ts';
import type { Transaction } from './transaction.ts';

function tidyDiscoveries(transaction: Transaction): void {
  const { document } = transaction;
  for (const { id, population, samples } of Object.values(document.discoveries)) {
    const left = samples.filter((sample) => document.samples[sample]?.group === id);
    const hasParent = population === null || makerOf(gatesOf(document, id), population) !== undefined;
    if (left.length === 0 || !hasParent) transaction.remove('discoveries', id);
    else if (left.length < samples.length) transaction.update('discoveries', id, { samples: left });
  }
}

function tidyRankings(transaction: Transaction): void {
  const { document } = transaction;
  for (const { id, within } of Object.values(document.rankings)) {
    if (!document.groups[id]) transaction.remove('rankings', id);
    else if (within && !makerOf(gatesOf(document, id), within))
      transaction.update('rankings', id, { within: null });
  }
}

function tidyTriages(transaction: Transaction): void {
  const { triages, groups } = transaction.document;
  for (const id of Object.keys(triages)) if (!groups[id]) transaction.remove('triages', id);
}

/** A case that is renamed or regrouped keeps its comments, and its signature, which then shows as changed. */
function followCases(transaction: Transaction): void {
  const records = Object.values(transaction.document.cases);
  const cases = records.length > 0 ? casesOf(transaction.document) : [];
  const present = new Set(cases.map(({ id }) => id));
  for (const record of records.filter(({ id }) => !present.has(id))) {
    const heir = cases.find(({ samples }) => samples.some(({ id }) => record.samples.includes(id)));
    if (!heir) continue;
    const own = transaction.document.cases[heir.id];
    transaction.remove('cases', record.id);
    transaction.put('cases', {
      ...record,
      ...own,
      id: heir.id,
      comments: [...(own?.comments ?? []), ...record.comments],
    });
  }
}

function dropUnusedModels(transaction: Transaction): void {
  const { models, gates, versions, discoveries, rankings, triages } = transaction.document;
  if (Object.keys(models).length === 0) return;
  const shapes = [...Object.values(gates), ...Object.values(versions)].map(({ shape }) => shape);
  const used = new Set([
    ...shapes.map(modelOf),
    ...[...Object.values(discoveries), ...Object.values(rankings)].map(({ model }) => model),
    ...Object.values(triages).map(({ clusters }) => clusters?.model),
  ]);
  for (const id of Object.keys(models)) if (!used.has(id)) transaction.remove('models', id);
}

export function tidy(transaction: Transaction): void {
  tidyDiscoveries(transaction);
  tidyRankings(transaction);
  tidyTriages(transaction);
  followCases(transaction);
  dropUnusedModels(transaction);
}
