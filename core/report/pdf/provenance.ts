import { timeText } from './figures.ts';
import { type Pages, VERSION } from './pages.ts';
import { drawFacts } from './table.ts';

export function drawProvenance(pages: Pages, hashes: [of: string, hash: string][]): void {
  pages.heading('Version and hashes', Math.min(200, 15 * (hashes.length + 2)));
  drawFacts(pages, [['Made by', VERSION], ['Made on', timeText(new Date().toISOString())], ...hashes]);
}
