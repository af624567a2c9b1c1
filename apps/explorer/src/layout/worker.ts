import { instance } from '@viz-js/viz';
import { readGeometry } from './geometry.js';

const graphviz = instance();

self.onmessage = ({ data: dot }: MessageEvent<string>): void => {
  // A rejected promise would not reach the page, as an error does.
  graphviz
    .then((viz) => self.postMessage(readGeometry(dot, viz.renderString(dot, { format: 'json0' }))))
    .catch(reportError);
};
