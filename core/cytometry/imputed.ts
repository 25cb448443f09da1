// A channel whose values are estimates says so in its name, which no program that passes a file on will drop.

const MARK = ' (imputed)';

export function imputedName(marker: string): string {
  return marker + MARK;
}

export function isImputed({ name }: { name: string }): boolean {
  return name.toLowerCase().endsWith(MARK);
}

export function withoutMark(name: string): string {
  return isImputed({ name }) ? name.slice(0, -MARK.length) : name;
}

/** What a channel is called where there is room for one name. */
export function markerTitle({ name, label }: { name: string; label: string | null }): string {
  return label === null ? name : isImputed({ name }) ? imputedName(withoutMark(label)) : label;
}
