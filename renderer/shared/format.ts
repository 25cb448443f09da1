import { grouped } from '../../core/words.ts';

const NOTHING = '–';

export function formatCount(count: number | null | undefined): string {
  return typeof count === 'number' ? grouped(count) : NOTHING;
}

/** A rare population never rounds to 0%, nor a nearly whole one to 100%. */
export function formatPercent(percent: number | null | undefined): string {
  if (typeof percent !== 'number') return NOTHING;
  if (percent === 0 || percent === 100) return `${percent}%`;
  if (percent >= 99.95) return '>99.9%';
  return `${percent < 1 ? percent.toPrecision(2) : percent.toFixed(percent < 10 ? 2 : 1)}%`;
}

export function formatValue(value: number | null | undefined): string {
  if (typeof value !== 'number') return NOTHING;
  return Math.abs(value) >= 100 ? grouped(Math.round(value)) : String(Number(value.toPrecision(3)));
}

export function formatTime(iso: string): string {
  return new Date(iso).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
}

/** The engine's messages start in lower case, so that they can follow a file's name. */
export function sentence(message: string): string {
  return /^[a-z]+ /.test(message) ? message[0].toUpperCase() + message.slice(1) : message;
}
