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
