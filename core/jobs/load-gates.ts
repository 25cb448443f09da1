import type { GateTree } from '../cytometry/gates/gate.ts';
import { about } from '../errors.ts';
import { readGatingML } from '../formats/gating-ml/read.ts';
import { readText } from '../formats/read-text.ts';
import { MAX_XML_MEGABYTES, parseXml } from '../formats/xml.ts';

export function loadGates(path: string): GateTree {
  return about(path, () => readGatingML(parseXml(readText(path, MAX_XML_MEGABYTES))));
}
