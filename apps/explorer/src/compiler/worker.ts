import type { Request } from '../model.js';
import { answer } from './answer.js';

self.onmessage = ({ data }: MessageEvent<Request>): void => self.postMessage(answer(data));
