import {
  MAX_DETECTORS,
  type Spillover,
  spilloverSchema,
  unmixingMatrix,
} from '../../cytometry/compensation.ts';
import type { Channel } from '../../cytometry/sample.ts';
import { InputError, type Warn } from '../../errors.ts';
import { folded, listed } from '../../words.ts';
import { validated } from '../validate.ts';
import { decimal, type Keywords } from './keywords.ts';

/** In order of preference. */
export const SPILLOVER_KEYWORDS = ['$SPILLOVER', 'SPILL', 'SPILLOVER', '$SPILL'];

function detectorName(name: string, channels: Channel[]): string {
  const named = channels.find((channel) => folded(channel.name) === folded(name));
  return (named ?? (/^\d+$/.test(name) ? channels[Number(name) - 1] : undefined))?.name ?? name;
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
  const detectors = fields.slice(0, size).map((name) => detectorName(name.trim(), channels));
  const matrix = detectors.map((_, row) => fields.slice(size * (row + 1), size * (row + 2)).map(decimal));
  if (!matrix.flat().every(Number.isFinite)) throw new InputError('a coefficient is no number.');
  return validated(spilloverSchema, { fluorochromes: detectors, detectors, matrix });
}

function checkUsable(spillover: Spillover, channels: Channel[], warn: Warn): void {
  const missing = spillover.detectors.filter((detector) => !channels.some(({ name }) => name === detector));
  if (missing.length > 0)
    warn(`The spillover matrix names channels that the file lacks: ${listed(missing)}.`);
  try {
    unmixingMatrix(spillover);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    warn(`The file's matrix cannot be applied: ${error.message}`);
  }
}

/** The file's own matrix. One that cannot be read leaves the sample uncompensated, with the reason. */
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
  checkUsable(spillover, channels, warn);
  return spillover;
}

export function formatSpillover({ detectors, matrix }: Spillover, channels: Channel[]): string {
  const position = (detector: string): number => channels.findIndex(({ name }) => name === detector) + 1;
  const names = detectors.map((detector) => (detector.includes(',') ? position(detector) : detector));
  return [detectors.length, ...names, ...matrix.flat()].join(',');
}
