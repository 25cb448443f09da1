// A sample's place on a plate.
const WELL = /^([A-P])0?([1-9]|1\d|2[0-4])$/i;
const SOURCES = /^\$?well ?(id)?$/i;

/** Such as "B7". `facts` are its details and keywords. Failing those, a word of its name may say it. */
export function wellOf(name: string, facts: Iterable<readonly [string, string]>): string | null {
  const stated = [...facts].filter(([key]) => SOURCES.test(key)).map(([, value]) => value.trim());
  const match = [...stated, ...name.split(/[ _.-]/).toReversed()]
    .map((word) => WELL.exec(word))
    .find(Boolean);
  return match ? match[1].toUpperCase() + match[2] : null;
}

/** Counted from 0. */
export function placeOfWell(well: string): { row: number; column: number } {
  return { row: well.codePointAt(0)! - 65, column: Number(well.slice(1)) - 1 };
}

/** The smaller of 96 and 384 wells that holds them all. */
export function plateFor(wells: readonly string[]): { rows: number; columns: number } {
  return wells.map(placeOfWell).every(({ row, column }) => row < 8 && column < 12)
    ? { rows: 8, columns: 12 }
    : { rows: 16, columns: 24 };
}
