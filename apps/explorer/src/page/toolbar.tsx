import { allocatorNames } from '@spillway/compiler';
import type { JSX } from 'preact';
import type { Language, Settings, SourceFile } from '../model.js';
import { Choice } from '../views/choice.js';

/** All the general registers but the stack pointer. */
const MOST_REGISTERS = 15;
const LEVELS = [0, 1, 2] as const;
const LANGUAGES: readonly Language[] = ['tinyc', 'llvm'];

interface ToolbarProps {
  readonly files: readonly SourceFile[];
  readonly fileIndex: number;
  readonly chooseFile: (index: number) => void;
  readonly setLanguage: (language: Language) => void;
  readonly functions: readonly string[];
  readonly functionName: string | undefined;
  readonly chooseFunction: (name: string) => void;
  readonly settings: Settings;
  readonly setSettings: (settings: Settings) => void;
}

function switchTheme(): void {
  const root = document.documentElement;
  const system = matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light';
  root.style.colorScheme = (root.style.colorScheme || system) === 'dark' ? 'light' : 'dark';
}

export function Toolbar(props: ToolbarProps): JSX.Element {
  const { files, fileIndex, functions, settings } = props;
  const change = (changes: Settings): void => props.setSettings({ ...settings, ...changes });
  const registers = Math.min(settings.registers ?? MOST_REGISTERS, MOST_REGISTERS);
  return (
    <header class="toolbar">
      <h1>
        <svg viewBox="0 0 24 24" aria-hidden="true">
          <path d="M2 5h6c6 0 4 8 10 8h4M2 11h3c6 0 4 8 10 8h7" />
        </svg>
        Spillway
      </h1>
      <Choice
        label="Program"
        options={files.map((_, index) => index)}
        value={fileIndex}
        nameOf={(index) => files[index].name.replace(/^.*[/\\]/, '')}
        onChange={props.chooseFile}
      />
      <Choice
        label="Language"
        options={LANGUAGES}
        value={files[fileIndex].language}
        nameOf={(language) => (language === 'tinyc' ? 'TinyC' : 'LLVM IR')}
        onChange={props.setLanguage}
      />
      <Choice label="Function" options={functions} value={props.functionName} onChange={props.chooseFunction} />
      <Choice
        label="Level"
        options={LEVELS}
        value={settings.level ?? 2}
        nameOf={(level) => `-O${level}`}
        onChange={(level) => change({ level })}
      />
      <Choice
        label="Allocator"
        options={[undefined, ...allocatorNames]}
        value={settings.allocator}
        nameOf={(name) => name ?? 'default'}
        onChange={(allocator) => change({ allocator })}
      />
      <label class="field">
        <span>Registers</span>
        <input
          type="range"
          aria-label="Registers"
          min={0}
          max={MOST_REGISTERS}
          value={registers}
          onInput={({ currentTarget }) => change({ registers: currentTarget.valueAsNumber })}
        />
        <b class="figure">{registers}</b>
      </label>
      <button class="theme" aria-label="Switch between light and dark" title="Light or dark" onClick={switchTheme}>
        ◐
      </button>
    </header>
  );
}
