// A plot's colours are set on its elements, so that it looks the same once it is saved as a file.
import { createContext, use } from 'react';

export interface Ink {
  paper: string;
  text: string;
  rule: string;
  /** Events behind an overlay. */
  faint: string;
  accent: string;
  /** From sparse to dense. */
  ramp: string[];
  /** From low ranks to high. Its middle is the threshold. */
  heat: string[];
}

// Both ramps change in lightness from end to end, so they read without colour vision.
const LIGHT: Ink = {
  paper: '#ffffff',
  text: '#1b2129',
  rule: '#8b95a1',
  faint: '#b9c1cb',
  accent: '#0b7285',
  ramp: ['#3d3f99', '#2f6bb3', '#1f9aa8', '#3fbf7f', '#b5d93b', '#ffe11f'],
  heat: ['#c9cfd7', '#a5b4cc', '#6f9bd1', '#f08a24', '#d92b2b', '#6e0b3a'],
};
const DARK: Ink = {
  paper: '#181d23',
  text: '#dde2e8',
  rule: '#6a7480',
  faint: '#4b5561',
  accent: '#5cd0e2',
  ramp: ['#5561c4', '#3b83d1', '#24aab5', '#4bcf8b', '#c2e54a', '#fff38a'],
  heat: ['#3c4550', '#465a7a', '#4f7fc0', '#e8603c', '#ffa93d', '#fff0a8'],
};

export const SchemeContext = createContext<'light' | 'dark'>('light');

export function useInk(): Ink {
  return use(SchemeContext) === 'dark' ? DARK : LIGHT;
}

const bytesOf = (colour: string): number[] =>
  [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));

/** A pixel for each level from 1 on. */
export function distinctPalette(colours: readonly string[]): Uint32Array {
  return new Uint32Array(
    Uint8Array.from([0, 0, 0, 0, ...colours.flatMap((colour) => [...bytesOf(colour), 255])]).buffer,
  );
}

function bytesAlong(ramp: readonly string[], fraction: number): number[] {
  const place = fraction * (ramp.length - 1);
  const [low, high] = [ramp[Math.floor(place)], ramp[Math.ceil(place)]].map(bytesOf);
  return low.map((value, k) => Math.round(value + (place % 1) * (high[k] - value)));
}

export function rampColour(ramp: readonly string[], fraction: number): string {
  return `rgb(${bytesAlong(ramp, fraction).join()})`;
}

/** The pixel for each of an image's 256 levels. Level 0 is clear. */
export function paletteOf(ramp: readonly string[]): Uint32Array {
  const bytes = new Uint8ClampedArray(256 * 4);
  for (let level = 1; level < 256; level++)
    bytes.set([...bytesAlong(ramp, (level - 1) / 254), 255], 4 * level);
  return new Uint32Array(bytes.buffer);
}
