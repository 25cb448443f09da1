// Damaged files are used or refused with a message, and never crash. FCS has a longer test of its own.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { burdenBy, gateByPlan } from '../../../core/batch/gate-task.ts';
import { planOf } from '../../../core/batch/plan.ts';
import { templatesOf } from '../../../core/batch/template.ts';
import { loadGates } from '../../../core/cohort/gate-sources.ts';
import { loadRecipe } from '../../../core/cohort/recipe.ts';
import { withValues } from '../../../core/cytometry/values.ts';
import { InputError } from '../../../core/errors.ts';
import { formatGatingML } from '../../../core/formats/gating-ml/write.ts';
import { loadSample } from '../../../core/formats/load-sample.ts';
import { readText } from '../../../core/formats/read-text.ts';
import { readDetails, readMarkers } from '../../../core/formats/tables/annotations.ts';
import { readCellTypes } from '../../../core/formats/tables/cell-types.ts';
import { parseLabels } from '../../../core/formats/tables/labels.ts';
import { loadMatrix } from '../../../core/formats/tables/matrix.ts';
import { writeSheet } from '../../../core/formats/tables/sheet.ts';
import { loadModel } from '../../../core/gating/models/model.ts';
import { seededRandom } from '../../../core/math/random.ts';
import { demoGates } from '../../../core/operations/demo/gates.ts';
import { scratch } from '../../support/data.ts';
import {
  biex,
  combination,
  ellipse,
  linear,
  matrix,
  polygon,
  population,
  rectangle,
  workspaceXml,
} from '../../support/flowjo-builder.ts';
import { fcsBytes } from '../../support/samples.ts';

const RUNS = Number(process.env.SLUICE_FUZZ_RUNS ?? 60);
const SAVED = join(import.meta.dirname, '../../fixtures/saved/0.1.0');
const ODD_VALUES = [null, 0, -1, 0.5, 1e9, 1e308, -1e308, '', '__proto__', true, [], {}, [[]], undefined];
const ODD_TEXTS = ['', '0', '-1', '1e999', 'NaN', '1e9', 'constructor', '\u202e'];
const folder = scratch();

const oneOf = (list, random) => list[Math.floor(random() * list.length)];

/** Goes down by random keys, so that a long list of numbers is hit no more often than a setting. */
function inJson(bytes, random) {
  const root = JSON.parse(bytes);
  for (let node = root; ;) {
    const key = oneOf(Object.keys(node), random);
    const child = node[key];
    if (child && typeof child === 'object' && Object.keys(child).length > 0 && random() < 0.9) node = child;
    else {
      node[key] = Array.isArray(child) && random() < 0.5 ? child.slice(1) : oneOf(ODD_VALUES, random);
      return JSON.stringify(root);
    }
  }
}

function inXml(bytes, random) {
  const text = String(bytes);
  const [pattern, replacement] = oneOf(
    [
      [/(?<==")[^"]*/g, oneOf(ODD_TEXTS, random)],
      [/<[^<>]*\/>| [\w:-]+="[^"]*"/g, ''],
      [/<([\w:-]+)[^<>]*(?<!\/)>(?=([^]*?<\/\1>))/g, ''],
    ],
    random,
  );
  const { index, 0: found, 2: rest = '' } = oneOf([...text.matchAll(pattern)], random);
  return text.slice(0, index) + replacement + text.slice(index + found.length + rest.length);
}

function inBytes(bytes, random, count = 12) {
  const copy = Buffer.from(bytes);
  for (let left = count; left > 0; left--) copy[Math.floor(random() * copy.length)] = 256 * random();
  return random() < 0.1 ? copy.subarray(0, random() * copy.length) : copy;
}

function inTable(bytes, random) {
  let text = String(bytes);
  for (let left = 3; left > 0; left--) {
    const at = Math.floor(random() * text.length);
    text =
      text.slice(0, at) + oneOf([...ODD_TEXTS, ...',;\t"\n\r%.'], random) + text.slice(at + 4 * random());
  }
  return text;
}

/** Leaves the length alone, so that the offsets hold and the damage is read. */
function inKeywords(bytes, random) {
  const copy = Buffer.from(bytes);
  const end = Number(copy.toString('latin1', 18, 26));
  for (let left = 2; left > 0; left--)
    copy.write(oneOf([...'0189|,.-e*FID'], random), Math.floor(random() * end));
  return copy;
}

/** The first lines of each error that is no refusal, with the seed of one run that has it. */
async function crashesOf(whole, damage, use) {
  await use(whole);
  const crashes = new Map();
  for (let run = 0; run < RUNS; run++) {
    try {
      await use(damage(whole, seededRandom(run)));
    } catch (error) {
      if (!(error instanceof InputError)) crashes.set(error.stack.split('\n', 3).join(), run);
    }
  }
  return [...crashes];
}

const saved = (name) => readFileSync(join(SAVED, name));
const asModel = (path) => ({ kind: 'model', model: loadModel(path), matching: 'markers' });
const asGates = (path) => loadGates(path);
const workspace = workspaceXml([
  {
    name: 'p2.fcs',
    axes: [linear('CD45'), biex('CD34'), biex('Comp-CD34')],
    matrix: matrix({ CD45: { CD45: 1, CD34: 0.1 }, CD34: { CD45: 0, CD34: 1 } }),
    gates: [
      population('D', rectangle({ 'Comp-CD34': [5] }, { eventsInside: 0 })),
      combination('Or', 'E', ['D', 'A/B']),
      population('A', rectangle({ CD45: [100, 900] }), [
        population(
          'B',
          polygon(
            ['CD45', 'CD34'],
            [
              [0, 0],
              [900, 0],
              [900, 900],
            ],
          ),
        ),
        population(
          'C',
          ellipse(
            ['CD45', 'CD34'],
            [
              [90, 100],
              [110, 100],
            ],
            [
              [80, 100],
              [120, 100],
              [100, 83],
              [100, 117],
            ],
          ),
        ),
      ]),
    ],
  },
]);

test.each([
  ['gates.model.json', saved('gates.model.json'), inJson, asModel],
  ['events.model.json', saved('events.model.json'), inJson, asModel],
  ['recipe.json', saved('recipe.json'), inJson, (path) => ({ kind: 'recipe', recipe: loadRecipe(path) })],
  ['study.sluice', saved('study.sluice'), inBytes, asGates],
  ['study.wsp', workspace, inXml, asGates],
  ['gates.xml', formatGatingML(demoGates()).replaceAll(/"[^"]+-[AH]"/g, '"CD45"'), inXml, asGates],
])('%s', async (name, whole, damage, read) => {
  const data = folder();
  cpSync(SAVED, data, { recursive: true });
  const source = { path: join(data, 'p2.fcs'), name: 'p2', dataset: 1 };
  function use(content) {
    writeFileSync(join(data, name), content);
    const plan = planOf(read(join(data, name)));
    burdenBy(
      plan,
      gateByPlan({ plan, templateOf: templatesOf(plan) }, { ...source, hash: '' }, () => {}).gated,
      '',
      () => {},
    );
  }
  expect(await crashesOf(whole, damage, use)).toEqual([]);
});

const quiet = () => {};
const exported = (path) => fcsBytes(withValues(loadSample({ path, name: 'a', dataset: 1 }), 'compensated'));
const details = (path) => readDetails(path, ['a', 'b']);
const workbook = join(folder(), 'whole.xlsx');
await writeSheet(workbook, [
  ['sample', 'dose'],
  ['a', 1],
  ['b', 2],
]);

test.each([
  ['sample.fcs', saved('p2.fcs'), inKeywords, exported],
  ['events.csv', 'A,B,note\n1.5,2,x\n3,4,y\n', inTable, exported],
  ['labels.csv', 'event,population\n1,T\n2,ungated\n', inTable, (path) => parseLabels(readText(path, 1))],
  ['matrix.csv', ',A,B\nA,100,20\nB,5,100\n', inTable, loadMatrix],
  ['types.csv', 'type,CD3,CD4\nT,+,-\nB,-,\n', inTable, (path) => readCellTypes(path, quiet)],
  ['markers.csv', 'channel,marker\nA,CD3\nB,\n', inTable, (path) => readMarkers(path, [{ name: 'A' }])],
  ['details.csv', 'sample,dose\na,1\nb,2\n', inTable, details],
  ['details.xlsx', readFileSync(workbook), (bytes, random) => inBytes(bytes, random, 1), details],
])('%s', async (name, whole, damage, read) => {
  const path = join(folder(), name);
  function use(content) {
    writeFileSync(path, content);
    return read(path);
  }
  expect(await crashesOf(whole, damage, use)).toEqual([]);
});
