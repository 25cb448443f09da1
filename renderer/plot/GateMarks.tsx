import { useId, type ReactNode } from 'react';
import type { DrawnShape } from '../../core/cytometry/gates/gate.ts';
import { hasParts, isDrawn, outputsOf } from '../../core/cytometry/gates/kinds.ts';
import { boxOf, heldIn, outlinesOf, OVERHANG, pathOf } from '../../core/cytometry/gates/outline.ts';
import { clamp } from '../../core/math/vector.ts';
import type { GroupGate } from '../../core/session/records.ts';
import { shareOf, type Counts } from '../engine/use-counts.ts';
import { formatPercent } from '../shared/format.ts';
import { rulersOf, type Frame, type Point, type Ruler } from './frame.ts';
import { useInk } from './ink.ts';

export interface ShownGate {
  gate: GroupGate;
  shape: DrawnShape;
  rulers: Ruler[];
}

/** The gates on a population that this plot has the axes for. */
export function gatesOn(frame: Frame, gates: readonly GroupGate[], population: string | null): ShownGate[] {
  return gates.flatMap((gate) => {
    const { shape, parent } = gate;
    if (parent !== population || !isDrawn(shape)) return [];
    const rulers = rulersOf(frame, shape.dimensions);
    return rulers ? [{ gate, shape, rulers }] : [];
  });
}

interface Label {
  id: string;
  text: string;
  left: number;
  top: number;
  width: number;
}

/** Above its gate, or for a quadrant in the outer corner, and moved down past any label before it. */
function placeLabel(
  frame: Frame,
  outline: Point[],
  isQuadrant: boolean,
  label: Pick<Label, 'id' | 'text'>,
  size: number,
  earlier: Label[],
): Label {
  const box = boxOf(outline.map((point) => heldIn(frame, point)));
  const width = label.text.length * size * 0.56;
  const height = size * 1.3;
  const wanted = isQuadrant
    ? [box.left <= 0 ? 0 : box.right - width, box.top <= 0 ? 0 : box.bottom - height]
    : [(box.left + box.right - width) / 2, box.top - height - (frame.small ? 1 : 6)];
  const left = clamp(wanted[0], 4, Math.max(4, frame.width - width - 4));
  let top = clamp(wanted[1], 3, frame.height - height - 3);
  for (const other of earlier.toSorted((a, b) => a.top - b.top)) {
    if (left < other.left + other.width && other.left < left + width && Math.abs(other.top - top) < height)
      top = other.top + height;
  }
  return { ...label, left, top, width };
}

interface Props {
  frame: Frame;
  gates: ShownGate[];
  counts: Counts;
  selected?: string;
  /** The ids of the gates that are tailored to this sample, which are drawn dashed. */
  tailored(gate: string): boolean;
}

export function GateMarks({ frame, gates, counts, selected, tailored }: Props): ReactNode {
  const ink = useInk();
  const clip = useId();
  const size = frame.small ? 10.5 : 13;
  const marks = gates.flatMap(({ gate, shape, rulers }) => {
    const outlines = outlinesOf(frame, rulers, shape);
    return outputsOf(gate).map(({ id, name }, index) => ({
      id,
      name,
      gate,
      outline: outlines[index],
      colour: gate.colours[index],
      isQuadrant: hasParts(shape),
    }));
  });
  const labels: Label[] = [];
  for (const { id, name, gate, outline, isQuadrant } of marks) {
    const { left, top, right, bottom } = boxOf(outline);
    if (right < 0 || bottom < 0 || left > frame.width || top > frame.height) continue;
    const percent = formatPercent(shareOf(counts, { id, parent: gate.parent }));
    const text = frame.small ? percent : `${name.length > 32 ? `${name.slice(0, 31)}…` : name}  ${percent}`;
    labels.push(placeLabel(frame, outline, isQuadrant, { id, text }, size, labels));
  }
  // Small gates go on top, where they can be picked out of the large ones around them.
  const areaOf = ({ outline }: (typeof marks)[number]): number => {
    const { left, top, right, bottom } = boxOf(outline);
    return (right - left) * (bottom - top);
  };

  return (
    <>
      <clipPath id={clip}>
        <rect
          x={-OVERHANG - 2}
          y={-OVERHANG - 2}
          width={frame.width + 2 * OVERHANG + 4}
          height={frame.height + 2 * OVERHANG + 4}
        />
      </clipPath>
      <g clipPath={`url(#${clip})`} strokeLinejoin="round" fillRule="evenodd">
        {marks
          .toSorted((a, b) => Number(b.isQuadrant) - Number(a.isQuadrant) || areaOf(b) - areaOf(a))
          .map(({ id, gate, outline, colour, isQuadrant }) => (
            <path
              key={id}
              data-gate={id}
              d={pathOf(
                isQuadrant
                  ? outline.map(([x, y]) => [
                      clamp(x, -0.5, frame.width + 0.5),
                      clamp(y, -0.5, frame.height + 0.5),
                    ])
                  : outline,
              )}
              fill={colour}
              fillOpacity={id === selected ? 0.09 : 0}
              stroke={isQuadrant ? ink.text : colour}
              strokeWidth={isQuadrant ? 1 : frame.small ? 1.4 : id === selected ? 2.4 : 1.8}
              strokeDasharray={tailored(gate.id) ? (frame.small ? '4 2' : '7 4') : undefined}
            />
          ))}
      </g>
      <g
        fontSize={size}
        fontWeight={600}
        fill={ink.text}
        stroke={ink.paper}
        strokeWidth={3.5}
        strokeLinejoin="round"
        paintOrder="stroke"
        textAnchor="middle"
      >
        {labels.map(({ id, text, left, top, width }) => (
          <text key={id} data-gate={id} x={left + width / 2} y={top + size}>
            {text}
          </text>
        ))}
      </g>
    </>
  );
}
