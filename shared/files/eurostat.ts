import type { Grid } from './grid.ts';

/** Eurostat's TSV has all of a row's labels in its first field, under a header such as `unit,geo\TIME_PERIOD`. */
export function withEurostatLabels(grid: Grid): Grid {
  const corner = grid.head.at(0)?.fields[0].trim() ?? '';
  if (grid.text?.separator !== '\t' || !/^\w+((,\w+)+\\\w+|\\(TIME_PERIOD|time))$/.test(corner)) return grid;
  const split = ([labels, ...figures]: readonly string[]): string[] => [...labels.split(','), ...figures];
  return {
    ...grid,
    joinedLabels: corner.split(',').length,
    head: grid.head.map(({ fields, line }) => ({ fields: split(fields), line })),
    scan: (visit) => grid.scan((fields, line) => visit(split(fields), line)),
  };
}
