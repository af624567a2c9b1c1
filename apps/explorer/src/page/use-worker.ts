import { useEffect, useLayoutEffect, useMemo, useState } from 'preact/hooks';
import { startWorker, type WorkerName } from './embedded.js';

/** How long a new question waits for the answer to an old one. A worker that is kept has its code compiled already. */
const PATIENCE_MS = 1500;

interface Progress<Result> {
  /** The latest, which may answer an earlier question. */
  readonly result: Result | undefined;
  readonly isBusy: boolean;
  /** Why the last question has no answer. */
  readonly failure: string | undefined;
}

/** A worker that is asked one thing at a time. Only the latest question counts. */
class Asker<Question, Result> {
  private worker: Worker | undefined;
  private isWorking = false;
  private waiting: Question | undefined;
  private pause: number | undefined;
  private patience: number | undefined;

  constructor(
    private readonly name: WorkerName,
    private readonly tell: (news: Partial<Progress<Result>>) => void,
  ) {}

  ask(question: Question, pauseMs: number): void {
    this.tell({ isBusy: true, failure: undefined });
    this.waiting = question;
    clearTimeout(this.pause);
    this.pause = setTimeout(() => this.hurry(), pauseMs);
  }

  stop(failure: string): void {
    clearTimeout(this.pause);
    this.terminate();
    this.waiting = undefined;
    this.tell({ isBusy: false, failure });
  }

  private hurry(): void {
    if (!this.isWorking) return this.sendWaiting();
    this.patience ??= setTimeout(() => {
      this.terminate();
      this.sendWaiting();
    }, PATIENCE_MS);
  }

  private sendWaiting(): void {
    clearTimeout(this.pause);
    this.worker ??= startWorker(this.name);
    this.worker.onerror = ({ message }): void => this.stop(message || 'The worker failed');
    this.worker.onmessage = ({ data }: MessageEvent<Result>): void => {
      this.rest();
      if (this.waiting === undefined) this.tell({ result: data, isBusy: false });
      else this.sendWaiting();
    };
    this.worker.postMessage(this.waiting);
    this.waiting = undefined;
    this.isWorking = true;
  }

  private rest(): void {
    clearTimeout(this.patience);
    this.patience = undefined;
    this.isWorking = false;
  }

  private terminate(): void {
    this.worker?.terminate();
    this.worker = undefined;
    this.rest();
  }
}

export interface Work<Result> extends Progress<Result> {
  readonly cancel: () => void;
}

/** Puts a question to a worker whenever it has changed and then rested for `pauseMs`. */
export function useWorker<Question, Result>(name: WorkerName, question: Question, pauseMs: number = 0): Work<Result> {
  const [progress, setProgress] = useState<Progress<Result>>({ result: undefined, isBusy: true, failure: undefined });
  const asker = useMemo(
    () => new Asker<Question, Result>(name, (news) => setProgress((earlier) => ({ ...earlier, ...news }))),
    [name],
  );
  useLayoutEffect(() => asker.ask(question, pauseMs), [asker, question]);
  useEffect(() => () => asker.stop('Closed'), [asker]);
  return { ...progress, cancel: () => asker.stop('Cancelled') };
}
