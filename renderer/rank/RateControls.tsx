import { Group } from '@mantine/core';
import type { ReactNode } from 'react';
import { edit } from '../gating/gate-actions.ts';
import { EndsSlider } from '../shared/EndsSlider.tsx';
import { showError } from '../shared/messages.tsx';
import { TextCell } from '../shared/TextCell.tsx';

/** In decades of the false-positive rate. */
const [STRICTEST, LOOSEST] = [-7, -1];

const rateAt = (decades: number): number => Number((10 ** decades).toPrecision(2));

interface Props {
  group: string;
  rate: number;
  onSlide(rate: number | undefined): void;
}

/** One threshold, by a slider or as a tolerated rate. */
export function RateControls({ group, rate, onSlide }: Props): ReactNode {
  async function save(wanted: number): Promise<void> {
    if (wanted >= 1e-8 && wanted <= 0.5)
      await edit({ type: 'adjustRanking', group, criteria: { rate: wanted } });
    else showError('the rate must be from 0.000001% to 50%.');
    onSlide(undefined);
  }
  return (
    <>
      <EndsSlider
        ends={['Strict', 'Loose']}
        fills
        min={STRICTEST}
        max={LOOSEST}
        step={0.1}
        value={Math.log10(rate)}
        onChange={(decades) => onSlide(rateAt(decades))}
        onChangeEnd={(decades) => save(rateAt(decades))}
      />
      <Group component="label" gap={5} wrap="nowrap">
        False positives
        <TextCell
          className="boxed number"
          style={{ width: 76, textAlign: 'right' }}
          value={String(Number((100 * rate).toPrecision(6)))}
          onCommit={(text) => save(Number(text.replace(',', '.').replace('%', '')) / 100)}
        />
        %
      </Group>
    </>
  );
}
