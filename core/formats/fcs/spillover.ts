import {
  MAX_DETECTORS,
  type Spillover,
  spilloverSchema,
  unmixingMatrix,
} from '../../cytometry/compensation.ts';
import { implausibleIn } from '../../cytometry/matrix-cautions.ts';
import { type Channel, findChannel } from '../../cytometry/sample.ts';
import { InputError, type Warn } from '../../errors.ts';
import { inverseOf } from '../../math/matrix.ts';
import { folded, listed } from '../../words.ts';
import { validated } from '../validate.ts';
import { decimal, type Keywords } from './keywords.ts';

/** In order of preference. */
export const SPILLOVER_KEYWORDS = ['$SPILLOVER', 'SPILL', 'SPILLOVER', '$SPILL'];

function detectorsNamed(names: string[], channels: Channel[]): string[] {
  const byName = new Map(channels.map((channel) => [folded(channel.name), channel]));
  return names.map((name) => {
    const numbered = /^\d+$/.test(name) ? channels[Number(name) - 1] : undefined;
    return (byName.get(folded(name)) ?? numbered)?.name ?? name;
  });
}

function parse(text: string, channels: Channel[]): Spillover {
  const [first, ...fields] = text.replace(/,$/, '').split(',');
  const size = decimal(first);
  if (!Number.isInteger(size) || size < 1 || size > MAX_DETECTORS) {
    throw new InputError(`it does not start with a number of channels from 1 to ${MAX_DETECTORS}.`);
  }
  if (fields.length !== size + size * size) {
    const hint = fields.length > size + size * size ? ' Decimal commas would explain it.' : '';
    throw new InputError(
      `${size} channels need ${size + size * size} fields, and it has ${fields.length}.${hint}`,
    );
  }
  const detectors = detectorsNamed(
    fields.slice(0, size).map((name) => name.trim()),
    channels,
  );
  const matrix = detectors.map((_, row) => fields.slice(size * (row + 1), size * (row + 2)).map(decimal));
  if (!matrix.flat().every(Number.isFinite)) throw new InputError('a coefficient is no number.');
  return validated(spilloverSchema, { fluorochromes: detectors, detectors, matrix });
}

function checkUsable(spillover: Spillover, channels: Channel[], warn: Warn): void {
  const missing = spillover.detectors.filter((detector) => !channels.some(({ name }) => name === detector));
  if (missing.length > 0)
    warn(`The spillover matrix names channels that the file lacks: ${listed(missing)}.`);
  const scaled = spillover.detectors.filter(
    (_, index) => Math.abs(spillover.matrix[index][index] - 1) > 0.005,
  );
  if (scaled.length > 0)
    warn(`The spillover matrix is not 1 on its diagonal, so compensation rescales ${listed(scaled)}.`);
  const oddity = implausibleIn(spillover);
  if (oddity && scaled.length === 0) warn(`The compensation matrix is implausible: ${oddity}.`);
}

function isInvertible(spillover: Spillover, warn: Warn): boolean {
  try {
    unmixingMatrix(spillover);
    return true;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    warn("The file's matrix is singular and cannot be applied, so the values are as stored, uncompensated.");
    return false;
  }
}

/** The file's own matrix. One that cannot be read or inverted leaves the sample uncompensated, with the reason. */
export function spilloverOf(keywords: Keywords, channels: Channel[], warn: Warn): Spillover | null {
  const found = SPILLOVER_KEYWORDS.flatMap((keyword) => {
    const text = keywords.get(keyword);
    if (!text || text === '0') return [];
    try {
      return [{ keyword, spillover: parse(text, channels) }];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      warn(`The spillover matrix in ${keyword} cannot be read and is not applied: ${error.message}`);
      return [];
    }
  });
  if (found.length === 0) return null;
  const [{ keyword, spillover }] = found;
  const other = found.find((entry) => JSON.stringify(entry.spillover) !== JSON.stringify(spillover));
  if (other) warn(`${keyword} and ${other.keyword} hold different matrices. ${keyword} was used.`);
  if (!isInvertible(spillover, warn)) return null;
  checkUsable(spillover, channels, warn);
  return spillover;
}

/** The keyword has one list of names for rows and columns, so it cannot hold a spectral matrix. That gives null. */
export function formatSpillover(spillover: Spillover, channels: Channel[]): string | null {
  const { fluorochromes, detectors, inverted } = spillover;
  const dyes = fluorochromes.map(folded);
  const order = detectors.map((detector) => dyes.indexOf(folded(detector)));
  if (dyes.length !== detectors.length || order.includes(-1)) return null;
  const matrix = inverted ? inverseOf(spillover.matrix) : spillover.matrix;
  // The standard knows channels by $PnN alone, and a comma would split a name.
  const names = detectors.map((detector) => {
    const index = findChannel(channels, detector);
    const name = channels[index]?.name ?? detector;
    return name.includes(',') ? index + 1 : name;
  });
  return matrix && [detectors.length, ...names, ...order.flatMap((row) => matrix[row])].join(',');
}
