import { VisuallyHidden } from '@mantine/core';
import { useId, type CSSProperties, type ReactNode } from 'react';

export interface Choice<Value> {
  value: Value;
  title: string;
  tag?: ReactNode;
  body?: ReactNode;
}

interface ChoicesProps<Value> {
  label: string;
  value: Value | undefined;
  onChange: (value: Value) => void;
  choices: Choice<Value>[];
  /** A card's least width. */
  least?: string;
}

/** Radio buttons as cards. */
export function Choices<Value extends string>({
  label,
  value,
  onChange,
  choices,
  least,
}: ChoicesProps<Value>): ReactNode {
  const name = useId();
  return (
    <fieldset className="bare choices" style={{ '--least': least } as CSSProperties}>
      <VisuallyHidden component="legend">{label}</VisuallyHidden>
      {choices.map((choice) => (
        <label key={choice.value} className="choice">
          <span className="identity" style={{ gap: '0.5rem' }}>
            <input
              type="radio"
              name={name}
              required
              aria-label={choice.title}
              aria-describedby={choice.body ? name + choice.value : undefined}
              checked={choice.value === value}
              onChange={() => onChange(choice.value)}
            />
            <strong style={{ flex: 1 }}>{choice.title}</strong>
            {choice.tag}
          </span>
          {choice.body && (
            <div id={name + choice.value} className="stack small" style={{ flex: 1, gap: 0 }}>
              {choice.body}
            </div>
          )}
        </label>
      ))}
    </fieldset>
  );
}
