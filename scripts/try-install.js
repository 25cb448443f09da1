// Installs a tarball or a git URL outside the checkout, and trains, gates, uses the library and opens the app with it.
// Plain JavaScript, since the point is to run it on Node 20.
import assert from 'node:assert/strict';
import { execFileSync, execSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

const [source] = process.argv.slice(2);
assert(source, 'Name a tarball or a git URL.');
const folder = mkdtempSync(join(tmpdir(), 'sluice à l’essai '));
const launcher = join(folder, 'node_modules/sluice/bin/sluice.js');
const place = { cwd: folder, env: { ...process.env, SLUICE_HOME: join(folder, 'home') } };

/** @returns {void} */
function install() {
  const dependencies = { sluice: existsSync(source) ? `file:${resolve(source)}` : source, typescript: '7' };
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ dependencies, allowScripts: { node: true } }));
  execSync('npm install --no-audit --no-fund --loglevel=error', { ...place, stdio: 'inherit' });
}

/**
 * @param {string[]} args
 * @returns {void}
 */
function sluice(...args) {
  console.log(`sluice ${args.join(' ')}`);
  execFileSync(process.execPath, [launcher, ...args], { ...place, stdio: 'inherit' });
}

/** @returns {void} */
function useLibrary() {
  const script = `import { readSample, readGates, applyGates } from 'sluice';
    const gated = applyGates(await readSample('día 1/simulated_01.fcs'), await readGates('día 1/gates.xml'));
    console.log(gated.count('Singlets/Leukocytes'));`;
  for (const name of ['count.mjs', 'count.mts']) writeFileSync(join(folder, name), script);
  assert(Number(execFileSync(process.execPath, ['count.mjs'], place)) > 1000);
  execSync('npx tsc --strict --noEmit --module nodenext count.mts', { ...place, stdio: 'inherit' });
}

/**
 * Does what the page does, without a browser.
 * @param {URL} url
 * @returns {Promise<void>}
 */
async function visit(url) {
  assert.match(await (await fetch(url)).text(), /<script type="module"/);
  const load = createRequire(launcher);
  const [WebSocket, { encode, decode }] = [load('ws'), load('@msgpack/msgpack')];
  const socket = new WebSocket(`ws://${url.host}/engine${url.search}`, { origin: url.origin });
  await once(socket, 'open');
  socket.send(
    encode({ id: 1, method: 'open', input: { paths: [join(folder, 'résultats/results.sluice')] } }),
  );
  const frame = await new Promise((heard) =>
    socket.on('message', (/** @type {Buffer} */ each) => decode(each).event !== 'progress' && heard(each)),
  );
  socket.close();
  const { data, error } = decode(frame);
  assert.equal(error, undefined);
  assert.equal(Object.keys(data.document.samples).length, 12);
}

/** @returns {Promise<void>} */
async function openApp() {
  const app = spawn(process.execPath, [launcher, '--no-launch'], { ...place, stdio: ['ignore', 'pipe', 2] });
  const exited = once(app, 'exit');
  try {
    assert(app.stdout);
    const [address] = await once(app.stdout, 'data', { signal: AbortSignal.timeout(60_000) });
    await visit(new URL(String(address).trim()));
  } finally {
    app.kill();
    await exited;
  }
}

try {
  install();
  sluice('doctor');
  sluice('demo', '--out', 'día 1', '--events', '3000');
  sluice('train', 'día 1/simulated_01.fcs', '--gates', 'día 1/gates.xml', '--out', 'model.json');
  sluice('gate', 'día 1', '--model', 'model.json', '--out', 'résultats', '--report');
  assert.match(
    readFileSync(join(folder, 'résultats/statistics.csv'), 'utf8'),
    /^simulated_12,[^,]+,[^,]+,[1-9]/m,
  );
  useLibrary();
  await openApp();
  console.log(
    `Installed on Node ${process.versions.node}: it trains, gates, serves as a library and opens the app.`,
  );
} finally {
  rmSync(folder, { recursive: true, force: true, maxRetries: 10 });
}
