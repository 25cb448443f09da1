import { sum } from 'd3-array';
import { writeSheet } from '../../formats/tables/sheet.ts';
import { groupsOf } from '../../gating/models/clusters/clusters.ts';
import {
  countsIn,
  discoverInGroup,
  groupOfAll,
  scalesIn,
  sourcesIn,
  tabulateClusters,
} from '../../jobs/discover-in-group.ts';
import { inWorker } from '../../jobs/in-worker.ts';
import { evenlySpaced } from '../../math/random.ts';
import { clusterChannels } from '../../operations/discover/channels.ts';
import { discoveryOf, shownClusters } from '../../session/discoveries.ts';
import type { Handlers } from '../engine.ts';
import { target } from './exporting.ts';

/** Limits belong to the instrument, so a few samples show them. */
const PREVIEWED_SAMPLES = 4;

export const discoveringHandlers: Handlers<
  'findLimits' | 'discover' | 'clusters' | 'clusterTable' | 'exportClusters' | 'embed'
> = {
  findLimits({ open }, { samples, channels }) {
    const { document } = open.session;
    const scales = scalesIn(document, groupOfAll(document, samples));
    const few = Array.from(evenlySpaced(samples.length, PREVIEWED_SAMPLES), (index) =>
      open.samples.get(samples[index]),
    );
    return clusterChannels(few, { channels, scales }, () => {});
  },

  discover: (engine, request) => engine.job((progress) => discoverInGroup(engine.open, request, progress)),

  clusters({ open }, { sample, count }) {
    const { document } = open.session;
    const { discovery, model } = discoveryOf(document, groupOfAll(document, [sample]));
    const groups = count === undefined ? discovery.clusters : groupsOf(model, count);
    const clusters = shownClusters(model, { ...discovery, clusters: groups });
    const counts = countsIn(open, sample, discovery, clusters);
    return {
      clusters: clusters.map((cluster, index) => ({ ...cluster, count: counts[index] })),
      total: sum(counts),
      suggested: groupsOf(model).length,
    };
  },

  clusterTable: (engine, { group }) =>
    engine.job((progress) => tabulateClusters(engine.open, group, progress)),

  exportClusters: (engine, { group, path }) =>
    engine.job(async (progress) =>
      writeSheet(
        target(engine.open, path, '.csv', '.xlsx'),
        await tabulateClusters(engine.open, group, progress),
      ),
    ),

  embed: (engine, { group }) =>
    engine.job(async (progress) => {
      const { discovery, model } = discoveryOf(engine.open.session.document, group);
      return inWorker(
        'embed',
        { model, sources: await sourcesIn(engine.open, discovery, progress) },
        progress,
      );
    }),
};
