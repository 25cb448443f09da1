// Instruments invent keywords freely, so only an allow-list can say what leaves the laboratory.
import type { Sample } from '../../cytometry/sample.ts';
import { renumbered } from './renumber.ts';

const NUMBER = String.raw`[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?`;
/** With a decimal comma too. */
const ONE_NUMBER = /^[-+]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?$/i;
const NUMBERS = new RegExp(`^${NUMBER}([, ]+${NUMBER})*,?$`, 'i');

/**
 * A keyword stays only if its value has the expected form, so none can carry free text. Channels and the spillover
 * matrix are not here, since the writer makes their keywords from the sample itself.
 */
const ALLOWED: [name: RegExp, value: RegExp][] = [
  [/^\$(TIMESTEP|VOL|P\d+V|DFC\d+TO\d+)$/, ONE_NUMBER],
  [/^\$(COMP|P\d+L)$/, NUMBERS],
  [/^\$P\d+D$/, new RegExp(`^(Linear|Logarithmic),${NUMBER},${NUMBER}$`, 'i')],
  [/^TRANSFORMATION$/, /^custom$/],
];

function isAllowed([name, value]: [string, string]): boolean {
  return ALLOWED.some(([names, values]) => names.test(name) && values.test(value.trim()));
}

/** The same events, channels and compensation, without the sample's name or any keyword off the list. */
export function deidentified(sample: Sample): Sample {
  const { events, channels, columns, spillover, compensated } = sample;
  const keywords = new Map([...renumbered(sample)].filter(isAllowed));
  // An instrument's name may hold its serial number, but the choice of scales needs its kind.
  const instrument = sample.keywords.get('$CYT');
  if (instrument) keywords.set('$CYT', /cytof(?!l)|helios|dvs/i.test(instrument) ? 'CyTOF' : 'Cytometer');
  const wasModified = sample.keywords.get('$ORIGINALITY')?.toLowerCase() === 'datamodified';
  keywords.set('$ORIGINALITY', wasModified ? 'DataModified' : 'NonDataModified');
  return { name: 'sample', events, channels, columns, spillover, compensated, keywords, warnings: [] };
}
