import { NativeSelect } from '@mantine/core';
import type { ReactNode } from 'react';

interface Props {
  titles: string[];
  /** Places in `titles`. */
  value: number[];
  onChange(pair: number[]): void;
}

export function AxisSelects({ titles, value, onChange }: Props): ReactNode {
  const data = titles.map((label, index) => ({ value: String(index), label }));
  return value.map((index, side) => (
    <NativeSelect
      key={side}
      aria-label={`${'XY'[side]} axis`}
      leftSection={<span className="dim">{'XY'[side]}</span>}
      maw={150}
      data={data}
      value={index}
      onChange={({ target }) => onChange(value.with(side, Number(target.value)))}
    />
  ));
}
