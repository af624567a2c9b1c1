import { render } from 'preact';
import { App } from './page/app.js';
import { embeddedExamples, embeddedProgram } from './page/embedded.js';

const examples = embeddedExamples();
const program = embeddedProgram();
const files = program === null ? examples : [program.source, ...examples];
const root = document.body.appendChild(document.createElement('div'));
render(<App files={files} initialSettings={program?.settings ?? {}} />, root);
