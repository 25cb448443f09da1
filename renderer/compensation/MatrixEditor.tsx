import type { KeyboardEvent, ReactNode } from 'react';
import type { Spillover } from '../../core/cytometry/compensation.ts';
import { edit } from '../gating/gate-actions.ts';
import { showError } from '../shared/messages.tsx';
import { TextCell } from '../shared/TextCell.tsx';
import { markerOf, ownAxis } from '../state/axes.ts';
import { useFocus } from '../state/focus.ts';
import { setState } from '../state/store.ts';

export interface Place {
  dye: number;
  detector: number;
}

/** NaN unless the text is one percentage, with either decimal mark. */
function fractionOf(text: string): number {
  const plain = text.replace(',', '.').replace('−', '-').replace(/%$/, '').trim();
  return /^[+-]?(\d+\.?\d*|\.\d+)$/.test(plain) ? Number(`${plain}e-2`) : NaN;
}

interface Props {
  spillover: Spillover;
  current: Place;
  onFocus(place: Place): void;
}

/** In percent. The plots follow as a value is typed, and it is saved on leaving the cell. */
export function MatrixEditor({ spillover, current, onFocus }: Props): ReactNode {
  const { group } = useFocus();
  const { fluorochromes, detectors, matrix } = spillover;
  const nameOf = (name: string): string => markerOf(group, ownAxis(name));

  function cell(dye: number, detector: number): ReactNode {
    const value = matrix[dye][detector];
    if (fluorochromes[dye] === detectors[detector])
      return (
        <td key={detector} className="diagonal">
          {Number((100 * value).toFixed(2))}
        </td>
      );
    const withValue = (next: number): Spillover => ({
      ...spillover,
      matrix: matrix.with(dye, matrix[dye].with(detector, next)),
    });
    const save = (next: number): unknown =>
      Number.isNaN(next)
        ? showError('a spillover is a percentage, such as 12.5.')
        : edit({ type: 'setCompensation', group: group.id, compensation: withValue(next) });
    function onKeyDown(event: KeyboardEvent): void {
      const step = { ArrowUp: 1, ArrowDown: -1 }[event.key];
      if (!step) return;
      event.preventDefault();
      save(Number((value + step * (event.shiftKey ? 0.01 : 0.001)).toFixed(8)));
    }
    const tint = `color-mix(in srgb, var(${value < 0 ? '--caution' : '--accent'}) ${Math.min(38, 45 * Math.sqrt(Math.abs(value)))}%, transparent)`;
    return (
      <td
        key={detector}
        style={{ background: tint }}
        data-current={dye === current.dye && detector === current.detector}
      >
        <TextCell
          aria-label={`${nameOf(fluorochromes[dye])} into ${nameOf(detectors[detector])}`}
          inputMode="decimal"
          value={String(Number((100 * value).toFixed(2)))}
          onFocusCapture={() => onFocus({ dye, detector })}
          onType={(text) =>
            Number.isNaN(fractionOf(text)) ||
            setState({ draft: { compensation: withValue(fractionOf(text)) } })
          }
          onCommit={(text) => save(fractionOf(text))}
          onDone={() => setState({ draft: undefined })}
          onKeyDown={onKeyDown}
        />
      </td>
    );
  }

  return (
    <table className="matrix">
      <thead>
        <tr>
          <td />
          {detectors.map((name) => (
            <th key={name} title={name}>
              <span className="clip">{nameOf(name)}</span>
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {fluorochromes.map((name, dye) => (
          <tr key={name}>
            <th scope="row" title={name} className="clip">
              {nameOf(name)}
            </th>
            {detectors.map((_, detector) => cell(dye, detector))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
