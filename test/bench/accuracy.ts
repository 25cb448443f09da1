// Gating by experts' labels, with each sample left out in turn.
import { mean } from 'd3-array';
import { evaluate } from '../../core/analysis/autogate/evaluate.ts';
import { loadReferences } from '../../core/jobs/load-references.ts';
import { dataPath, lacks } from '../support/data.ts';

const METHODS = [
  'transfer-linear:stage=f0',
  'transfer-linear:stage=fb',
  'transfer-linear',
  'pooled-linear',
  'oracle',
];

if (lacks('cohorts/gvhd')) {
  console.log('Skipped: needs data/cohorts/gvhd.');
} else {
  console.log('gvhd, mean F1 over CD4 T and CD8 T (target for transfer-linear: 0.92)');
  for (const { method, populations } of evaluate(
    loadReferences([dataPath('cohorts/gvhd')], undefined, {}, console.warn),
    METHODS,
  )) {
    const scored = populations.filter(({ population }) => population.endsWith(' T'));
    console.log(`${method.padEnd(26)}${mean(scored, ({ f1 }) => f1).toFixed(3)}`);
  }
}
