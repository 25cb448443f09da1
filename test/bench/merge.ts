// Cluster-NN. SLUICE_BENCH_PARTS names some of: split, speed.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deviation, mean, median, range } from 'd3-array';
import { encodeFcs } from '../../core/formats/fcs/write.ts';
import { cellTypeRows } from '../../core/formats/tables/cell-types.ts';
import { formatCsv } from '../../core/formats/tables/write-csv.ts';
import { writeWhole } from '../../core/formats/write-file.ts';
import { evenlySpaced } from '../../core/math/random.ts';
import { mergeTubes } from '../../core/operations/merge/merge-tubes.ts';
import { sluice } from '../support/cli.ts';
import { lacks } from '../support/data.ts';
import { columnOf, doubleShare, EXPERIMENTS, gridDivergence, splitTube } from '../support/split-tube.ts';
import { multiplied, samplesOf } from './cohorts.ts';
import { measure, python, runParts, seconds, WORK } from './peers.ts';

/** Section 2.B: both densities by Gaussian kernels on all channels, at merged events that neither estimate has. */
function kernelDivergence(merged, truth, markers) {
  const widths = markers.map(
    (marker) => deviation(columnOf(truth, marker)) * 3000 ** (-1 / (markers.length + 4)),
  );
  const rowsOf = (sample) =>
    Array.from(evenlySpaced(sample.events, 3600), (event) =>
      markers.map((marker, j) => columnOf(sample, marker)[event] / widths[j]),
    );
  const [own, actual] = [merged, truth].map(rowsOf);
  const [g, f] = [own, actual].map((rows) => rows.filter((_, row) => row % 6 > 0));
  const logDensity = (rows, x) =>
    Math.log(
      rows.reduce(
        (total, row) => total + Math.exp(-row.reduce((sum, value, j) => sum + (value - x[j]) ** 2, 0) / 2),
        1e-9,
      ),
    );
  return mean(
    own.filter((_, row) => row % 6 === 0),
    (x) => logDensity(g, x) - logDensity(f, x),
  );
}

function split() {
  for (const [name, experiment] of Object.entries(EXPERIMENTS).filter(([each]) => !lacks('cohorts', each))) {
    const { cellTypes, own, shared } = experiment;
    const ways = {
      'plain nearest neighbour': { method: 'nn' },
      'its own table': { cellTypes },
      'its own table, as in the thesis': { cellTypes, method: 'cluster-nn:anchor=0:assign=likeliest' },
      'a built-in table': {},
      'no table': { cellTypes: null },
    };
    const runs = samplesOf(name).map((truth) =>
      Object.values(ways).map((options) => {
        const { sample } = mergeTubes(splitTube(truth, experiment, 1), options, () => {});
        return [
          gridDivergence(sample, truth, own.flat()),
          kernelDivergence(sample, truth, [...shared, ...own.flat()]),
          100 * doubleShare(sample, truth),
          100 * doubleShare(truth, truth),
        ];
      }),
    );
    Object.keys(ways).forEach((way, index) => {
      const [grid, kernel, both, truly] = range(4).map((figure) => mean(runs, (run) => run[index][figure]));
      const ratios = runs.map((run) => run[index][0] / run[0][0]);
      console.log(
        `${name}, ${way}: grid KL ${grid.toFixed(3)}, kernel KL ${kernel.toFixed(2)}, CD4+ CD8+ ${both.toFixed(1)}% (truly ${truly.toFixed(1)}%).`,
        `Grid KL against plain: mean ${mean(ratios).toFixed(3)}, by sample ${ratios.map((ratio) => ratio.toFixed(2)).join(' ')}`,
      );
    });
  }
}

function speed() {
  if (lacks('cohorts/hipc-tcell')) return;
  const experiment = EXPERIMENTS['hipc-tcell'];
  const tubes = splitTube(multiplied(samplesOf('hipc-tcell').slice(4, 5), 1e6), experiment, 1);
  const [table, raw, out, ...paths] = ['types.csv', 'tubes.bin', 'merged.fcs', 'a.fcs', 'b.fcs'].map((name) =>
    join(WORK, name),
  );
  tubes.forEach((tube, index) => writeWhole(paths[index], encodeFcs(tube)));
  writeWhole(table, formatCsv(cellTypeRows(experiment.cellTypes)));
  const shared = tubes.flatMap((tube) =>
    experiment.shared.map((marker) => Float64Array.from(columnOf(tube, marker))),
  );
  writeFileSync(raw, Buffer.concat(shared.map((column) => Buffer.from(column.buffer))));
  const ours = median(range(3), () =>
    seconds(() => sluice('merge', ...paths, '--cell-types', table, '--out', out)),
  );
  const theirs = range(3).map(() =>
    measure(python(), [join(import.meta.dirname, 'match_with_scipy.py'), raw, '3']),
  );
  const peer = median(theirs, (run) => run.seconds);
  console.log(`Two tubes of 500,000 events. Sluice, the whole command: ${ours.toFixed(2)} s.`);
  console.log(
    `SciPy ${theirs[0].version}, building and querying both ways: ${peer.toFixed(2)} s. Ratio ${(ours / peer).toFixed(2)} (target: 2 at most)`,
  );
}

await runParts({ split, speed });
