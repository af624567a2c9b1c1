import type { JSX } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { Editor } from '../editor/editor.js';
import type { Answer, Report, Request, Settings, SourceFile } from '../model.js';
import { Problems } from './problems.js';
import { SpotlightContext, spotlightOn, type Selection } from './selection.js';
import { StatusBar } from './status-bar.js';
import { Tabs } from './tabs.js';
import { Toolbar } from './toolbar.js';
import { useWorker } from './use-worker.js';

const TYPING_PAUSE_MS = 150;

export function App(props: { files: readonly SourceFile[]; initialSettings: Settings }): JSX.Element {
  const [files, setFiles] = useState(props.files);
  const [fileIndex, setFileIndex] = useState(0);
  const [settings, setSettings] = useState(props.initialSettings);
  const [functionName, setFunctionName] = useState<string>();
  const [selection, select] = useState<Selection>({});
  const [report, setReport] = useState<Report>();

  const source = files[fileIndex];
  const request = useMemo((): Request => ({ source, settings, functionName }), [source, settings, functionName]);
  const work = useWorker<Request, Answer>('compiler-worker', request, TYPING_PAUSE_MS);
  const answer = work.result;
  // While the program has an error, the last good report stays in view.
  useEffect(() => setReport((earlier) => answer?.report ?? earlier), [answer]);
  const shown = answer?.report ?? report;
  const { isBusy } = work;
  const isStale = !isBusy && (work.failure !== undefined || answer?.report === undefined);
  const spotlight = useMemo(() => ({ ...spotlightOn(selection, shown), select }), [selection, shown]);

  const chooseFile = (index: number): void => {
    setFileIndex(index);
    setFunctionName(undefined);
    select({});
  };
  const chooseFunction = (name: string): void => {
    setFunctionName(name);
    select({});
  };
  const edit = (changes: Partial<SourceFile>): void => {
    setFiles((earlier) => earlier.with(fileIndex, { ...earlier[fileIndex], ...changes }));
  };
  useEffect(() => {
    const clear = ({ key }: KeyboardEvent): void => {
      if (key === 'Escape') select({});
    };
    addEventListener('keydown', clear);
    return () => removeEventListener('keydown', clear);
  }, []);

  return (
    <SpotlightContext.Provider value={spotlight}>
      <div class="app" aria-busy={isBusy}>
        <Toolbar
          {...{ files, fileIndex, chooseFile, settings, setSettings, chooseFunction }}
          functions={shown?.functions ?? []}
          functionName={(isBusy ? functionName : undefined) ?? shown?.functionName}
          setLanguage={(language) => edit({ language })}
        />
        <section class="source" aria-label="Source">
          <Editor
            key={`${fileIndex} ${source.language}`}
            source={source}
            diagnostics={answer?.diagnostics}
            shown={{ name: shown?.functionName, line: shown?.stages.at(0)?.lines[0].source }}
            onEdit={(text) => edit({ text })}
          />
          <Problems diagnostics={answer?.diagnostics ?? []} />
        </section>
        <Tabs report={shown} isStale={isStale} isBusy={isBusy} />
        <StatusBar report={shown} isBusy={isBusy} isStale={isStale} failure={work.failure} cancel={work.cancel} />
      </div>
    </SpotlightContext.Provider>
  );
}
