// Draws docs/performance.svg from what the dispatch, input and input-everyday benchmarks last wrote to dist/bench.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot, readProjectFile } from '../support/project';
import { duration } from './measure';

/** Each has a suite, the start of a comparison's title, and labels for the contenders to show, or else shows all. */
const panels: [heading: string, suite: string, title: string, labels?: Record<string, string>][] = [
  [
    'One dispatch',
    'dispatch',
    'Dispatch, by lifetime',
    {
      'direct call': 'direct call',
      'singleton, 0': 'cqs-pipeline, no decorators',
      'singleton, 4': 'cqs-pipeline, 4 decorators',
      '@nestjs/cqrs, singleton': '@nestjs/cqrs, no pipeline',
      'mediatr-ts, 0': 'mediatr-ts, no behaviours',
      'mediatr-ts, 4': 'mediatr-ts, 4 behaviours',
    },
  ],
  ['An order: authorized, validated, retried and handled', 'dispatch', 'An order through'],
  ['An order: validated', 'input', 'Valid order'],
  ['A sign-up: validated', 'input-everyday', 'Sign-up'],
];

const [WIDTH, LEFT, ROW, DECADE] = [780, 270, 22, 110];
const POWERS = [1, 2, 3, 4, 5];
const xOf = (ns) => Math.round(LEFT + (Math.log10(ns) - POWERS[0]) * DECADE);
const text = (x, y, content, attributes = '') =>
  `<text x="${x}" y="${y}" ${attributes}>${content.replaceAll('&', '&amp;').replaceAll('<', '&lt;')}</text>`;

const shapes = [];
let y = 0;
for (const [heading, suite, title, labels] of panels) {
  const { comparisons } = JSON.parse(readProjectFile(`dist/bench/${suite}.json`));
  const { results } = comparisons.find((comparison) => comparison.title.startsWith(title));
  shapes.push(text(12, (y += ROW * 1.5), heading, 'font-weight="bold"'));
  for (const { name, ns } of results.toSorted((a, b) => a.ns - b.ns)) {
    const label = labels ? labels[name] : name;
    if (!label) continue;
    y += ROW;
    // Dots, as the length of a bar means nothing on a logarithmic scale.
    const colour = label.startsWith('cqs-pipeline') ? '#0b62d6' : '#777';
    shapes.push(
      text(LEFT - 10, y, label, `text-anchor="end" fill="${colour}"`),
      `<circle cx="${xOf(ns)}" cy="${y - 4}" r="5" fill="${colour}"/>`,
      text(xOf(ns) + 10, y, duration(ns)),
    );
  }
}
const grid = POWERS.flatMap((power) => [
  `<path d="M${xOf(10 ** power)} ${ROW * 2}V${y + 10}" stroke="#e4e4e4"/>`,
  text(xOf(10 ** power), y + 26, duration(10 ** power).replace(/\.0+/, ''), 'text-anchor="middle"'),
]);
const svg = [
  `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${y + 58}" font-family="sans-serif" font-size="13">`,
  '<rect width="100%" height="100%" fill="#fff"/>',
  ...grid,
  ...shapes,
  text(LEFT + 2 * DECADE, y + 48, 'Time per call, on a logarithmic scale. Left is faster.', 'text-anchor="middle"'),
  '</svg>\n',
];
writeFileSync(join(projectRoot, 'docs/performance.svg'), svg.join('\n'));
