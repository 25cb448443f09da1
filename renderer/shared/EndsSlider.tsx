import { Group, Slider, type SliderProps, Text } from '@mantine/core';
import type { ReactNode } from 'react';

interface Props extends SliderProps {
  /** The words at its two ends, which stand in for a number. */
  ends: [string, string];
  /** In a toolbar, it takes the free room. */
  fills?: boolean;
}

export function EndsSlider({ ends: [low, high], fills, ...slider }: Props): ReactNode {
  return (
    <Group gap={8} wrap="nowrap" miw={200} {...(fills && { flex: 1, maw: 380, mx: 'auto', px: 'sm' })}>
      <Text size="xs">{low}</Text>
      <Slider
        flex={1}
        size="sm"
        thumbLabel={`From ${low.toLowerCase()} to ${high.toLowerCase()}`}
        label={null}
        {...slider}
      />
      <Text size="xs">{high}</Text>
    </Group>
  );
}
