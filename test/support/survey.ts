import { expect } from 'vitest';
import { cellsOf } from '../../bench/readers.ts';
import { asText, RULES } from '../../bench/survey.ts';
import { protect, seededStore } from './job.ts';

/** Publishes tables of turnover from one reports place, each under `common` settings and its own. */
export function agency(common = { id: 'firm' }, store = seededStore()) {
  const publish = async (name, firms, settings, request = {}, sideFiles = {}) => {
    const files = {
      [`${name}.csv`]: asText(firms),
      'cta.json': { microdata: true, value: 'turnover', rules: RULES, ...common, ...settings },
      ...sideFiles,
    };
    const { report, cells } = await protect(files, { store, timeLimit: 0.5, ...request });
    expect(report.error).toBeUndefined();
    const texts = report.outputs.map((key) => store.protected.text(key));
    const concerns = report.concerns.map(({ code }) => code);
    return { report, cells, concerns, texts, tables: () => texts.map((text) => cellsOf(text, firms)) };
  };
  return Object.assign(publish, { store });
}
