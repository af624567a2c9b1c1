import type { JSX } from 'preact';

interface ChoiceProps<Option> {
  readonly label: string;
  readonly options: readonly Option[];
  readonly value: Option | undefined;
  readonly nameOf?: (option: Option) => string;
  readonly onChange: (option: Option) => void;
}

/** A labelled menu. */
export function Choice<Option>({ label, options, value, nameOf = String, onChange }: ChoiceProps<Option>): JSX.Element {
  return (
    <label class="field">
      <span>{label}</span>
      <select
        aria-label={label}
        value={options.findIndex((option) => option === value)}
        onChange={({ currentTarget }) => onChange(options[currentTarget.selectedIndex])}
      >
        {options.map((option, index) => (
          <option value={index}>{nameOf(option)}</option>
        ))}
      </select>
    </label>
  );
}
