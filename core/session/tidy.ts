// Some records stand on others, and go when those do.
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

function dropUnusedModels(transaction: Transaction): void {
  const { models, gates, versions, discoveries, rankings } = transaction.document;
  if (Object.keys(models).length === 0) return;
  const shapes = [...Object.values(gates), ...Object.values(versions)].map(({ shape }) => shape);
  const used = new Set([
    ...shapes.map((shape) => shape.kind === 'modelled' && shape.model),
    ...[...Object.values(discoveries), ...Object.values(rankings)].map(({ model }) => model),
  ]);
  for (const id of Object.keys(models)) if (!used.has(id)) transaction.remove('models', id);
}

export function tidy(transaction: Transaction): void {
  tidyDiscoveries(transaction);
  tidyRankings(transaction);
  dropUnusedModels(transaction);
}
