/** After Okabe and Ito, and Paul Tol: distinct under the common kinds of colour blindness, on light and dark. */
export const PALETTE = [
  '#d55e00',
  '#0072b2',
  '#009e73',
  '#cc79a7',
  '#e69f00',
  '#56b4e9',
  '#aa4499',
  '#999933',
  '#ee6677',
  '#8877dd',
];

export function colourAt(index: number): string {
  return PALETTE[index % PALETTE.length];
}

/** For more things on one plot than the palette has. Past it, hues are a golden angle apart, dark and light in turn. */
export function distinctColourAt(index: number): string {
  if (index < PALETTE.length) return PALETTE[index];
  const turn = index * 2.39996;
  const middle = index % 2 === 0 ? 112 : 172;
  const bytes = [0, 1, 2].map((primary) =>
    Math.round(middle + 76 * Math.cos(turn + (primary * 2 * Math.PI) / 3)),
  );
  return `#${bytes.map((byte) => byte.toString(16).padStart(2, '0')).join('')}`;
}
