export { briggs } from './briggs.js';
export { chaitin } from './chaitin.js';
export { dsatur } from './dsatur.js';
export { irc } from './irc.js';
export { naive } from './naive.js';
