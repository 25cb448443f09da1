import { Modal, TextInput } from '@mantine/core';
import { IconSearch } from '@tabler/icons-react';
import { type KeyboardEvent, type ReactNode, useState } from 'react';
import { withoutMark } from '../../core/cytometry/imputed.ts';
import { clamp } from '../../core/math/vector.ts';
import { matches } from '../shared/search.ts';
import { type Close, showDialog } from './show-dialog.ts';

const MAX_SHOWN = 300;

export interface Choice {
  label: string;
  /** Shown at the right, and searched too. */
  hint?: string;
  colour?: string;
}

function ChoiceDialog<C extends Choice>({
  title,
  choices,
  close,
}: {
  title: string;
  choices: readonly C[];
  close: Close<C>;
}): ReactNode {
  const [query, setQuery] = useState('');
  const [active, setActive] = useState(0);
  // "CD4" should find CD4 before CD44.
  const isExact = ({ label }: C): number =>
    Number(withoutMark(label).toLowerCase().split(' · ').includes(query.trim().toLowerCase()));
  const shown = choices
    .filter(({ label, hint = '' }) => matches(`${label} ${hint}`, query))
    .sort((a, b) => isExact(b) - isExact(a))
    .slice(0, MAX_SHOWN);

  function onKeyDown(event: KeyboardEvent): void {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) setActive(clamp(active + step, 0, shown.length - 1));
    else if (event.key === 'Enter' && shown[active]) close(shown[active]);
    else return;
    event.preventDefault();
  }
  return (
    <Modal opened title={title} onClose={() => close(null)} size={500} yOffset="12vh">
      <TextInput
        data-autofocus
        size="sm"
        role="combobox"
        aria-label="Search"
        aria-expanded
        aria-controls="choices"
        aria-activedescendant={shown[active] && `choice-${active}`}
        placeholder="Type to search"
        leftSection={<IconSearch size={15} />}
        value={query}
        onChange={({ target }) => {
          setQuery(target.value);
          setActive(0);
        }}
        onKeyDown={onKeyDown}
      />
      <div
        id="choices"
        role="listbox"
        aria-label={title}
        className="scroll"
        style={{ maxHeight: '52vh', marginTop: 8 }}
      >
        {shown.map((choice, index) => (
          <div
            key={index}
            id={`choice-${index}`}
            role="option"
            aria-selected={index === active}
            className="row"
            ref={(row) => void (index === active && row?.scrollIntoView({ block: 'nearest' }))}
            onClick={() => close(choice)}
          >
            {choice.colour && <span className="swatch" style={{ background: choice.colour }} />}
            <span className="clip spacer">{choice.label}</span>
            <span className="clip dim" style={{ maxWidth: '55%' }}>
              {choice.hint}
            </span>
          </div>
        ))}
      </div>
      {shown.length === 0 && <p className="dim">Nothing matches.</p>}
    </Modal>
  );
}

/** One of a list, by pointer or by typing. */
export function choose<C extends Choice>(title: string, choices: readonly C[]): Promise<C | null> {
  return showDialog((close) => <ChoiceDialog title={title} choices={choices} close={close} />);
}
