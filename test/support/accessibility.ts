import axe from 'axe-core';

/** What axe-core finds serious on the page as it stands, once `shown` is there. */
export async function seriousFindings({ page, settled }, shown) {
  await shown.waitFor();
  await settled();
  if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => window.axe.run());
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .map(({ id, nodes }) => `${id}: ${nodes[0].html.slice(0, 150)} ${nodes[0].any[0]?.message ?? ''}`);
}
