// Laboratories spell one antibody in many ways: "CD3", "cd-3", "CD3 FITC", "anti-CD3-PE-Cy7".
import { folded } from '../words.ts';

const GAP = '[ _/:.()-]*';
const DYES = [
  'fitc|r?pe|apc|percp|ecd|texas ?red|txred|amcyan|egfp|pac(ific)? ?(blue|orange|green)|krome ?orange|kro',
  'pc ?(5[.,]?5|5|7)|cy(anine)? ?(5[.,]?5|[357])|h7',
  '(a(lexa)?( ?f(luor)?)?|ax|bu?v|bb|cf|e ?f(luor)?|fire|dazzle|sb|q ?dot|vio|[vr]) ?[3-9]\\d\\d',
  // The metals of mass cytometry.
  '\\d{2,3}(y|in|la|ce|pr|nd|sm|eu|gd|tb|dy|ho|er|tm|yb|lu|bi)',
  '(y|in|la|ce|pr|nd|sm|eu|gd|tb|dy|ho|er|tm|yb|lu|bi)(89|1[1-7]\\d|209)(di|dd)?',
].join('|');
/** It stands apart from a word, but may follow a number at once, as in "CD3FITC". */
const DYE = new RegExp(`(?<![a-z])(${DYES})(${GAP}(${DYES}))*(?![a-z\\d])`, 'i');
const PULSE = /[ _-](a|h|w|area|height|width|lin|log)$/i;
/** "FL1", "B530", "YG582/15", "Blue B". */
const DETECTOR =
  /^(fl|pmt|ch(annel)?|det(ector)?|b|v|r|y|g|yg|uv|[bvry]l)[ _-]?(\d\d?|[3-9]\d\d)(\/\d+)?$|^(blue|red|violet|green|yellow)\b/i;
const ISOTYPE =
  /^(m|ms|mouse|rat)?(igg[1-4]?[ab]?|igm)k?(iso(type)?|ctrl|control)$|^(m|ms|mouse|rat)?igg[1-4][ab]?k?$|isotype|^iso$/;
const SYNONYMS: Record<string, string> = { cd197: 'ccr7', cd8a: 'cd8', cd3e: 'cd3' };

export interface Stain {
  /** As it was spelled, without its dye. It is empty where the text names only a dye or a detector. */
  marker: string;
  dye: string | null;
}

export function stainOf(text: string): Stain {
  const bare = text
    .normalize('NFKC')
    .trim()
    .replace(/^(fj)?comp-/i, '');
  const dye = DYE.exec(bare)?.[0] ?? null;
  // "HLA-A" and "IgG-H" keep their letters. Only a dye or a detector has a pulse.
  const rest = dye || DETECTOR.test(bare.replace(PULSE, '')) ? bare.replace(PULSE, '') : bare;
  const marker = rest
    .replace(DYE, ' ')
    .replace(/^anti[ _-]/i, '')
    .replaceAll(/^[ _/:.()-]+|[ _/:.()-]+$/g, '');
  return { marker: DETECTOR.test(marker) ? '' : marker, dye };
}

/** Equal for the spellings of one name. */
export function spellingKey(name: string): string {
  const key = folded(name).replaceAll(/[^\p{L}\p{N}]/gu, '');
  return Object.hasOwn(SYNONYMS, key) ? SYNONYMS[key] : key;
}

export function markerKey(text: string): string {
  return spellingKey(stainOf(text).marker || text);
}

export function isIsotype(text: string): boolean {
  return ISOTYPE.test(markerKey(text));
}
