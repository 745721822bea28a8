import type { ColumnSum, Sum, Table } from './table.ts';

/** Groups the value columns that sums connect, directly or through others, in the order of their first members. */
export function summedGroups(sums: readonly ColumnSum[], columns: number): number[][] {
  let groupOf = Array.from({ length: columns }, (_, v) => v);
  for (const { total, parts } of sums) {
    const joined = [total, ...parts].map((v) => groupOf[v]);
    groupOf = groupOf.map((group) => (joined.includes(group) ? Math.min(...joined) : group));
  }
  return [...new Set(groupOf)].map((group) => [...groupOf.keys()].filter((v) => groupOf[v] === group));
}

/** Arrays end to end, as the first one's kind of array. */
export function joined<List extends Int8Array | Uint8Array | Int32Array | Uint32Array | Float64Array>(
  lists: readonly List[],
): List {
  if (lists.length === 1) return lists[0];
  const Kind = lists[0].constructor as new (length: number) => List;
  const all = new Kind(lists.reduce((sum, list) => sum + list.length, 0));
  let offset = 0;
  for (const list of lists) {
    all.set(list, offset);
    offset += list.length;
  }
  return all;
}

/**
 * The `tables` of the columns in `group` as one table, column after column, with their sums among its relations.
 * `inColumn` gives a contributor's number in the column at a place of the stack.
 */
export function stack(
  tables: readonly Table[],
  group: readonly number[],
  sums: readonly ColumnSum[],
  inColumn: (contributor: number, at: number) => number,
): Table {
  const [first] = tables;
  if (tables.length === 1) return first;
  const { size, relations } = first;
  const moved = (cells: readonly number[], at: number): number[] => cells.map((cell) => cell + at * size);
  const movedSum = <Own extends Sum>(sum: Own, at: number): Own => ({
    ...sum,
    cells: moved(sum.cells, at),
    minus: moved(sum.minus ?? [], at),
  });
  const across = { start: [] as number[], cell: [] as number[], coefficient: [] as number[] };
  for (const { total, parts, holds } of sums.filter((sum) => group.includes(sum.total))) {
    for (let cell = holds.indexOf(1); cell >= 0; cell = holds.indexOf(1, cell + 1)) {
      across.cell.push(...[total, ...parts].map((v) => group.indexOf(v) * size + cell));
      across.coefficient.push(-1, ...parts.map(() => 1));
      across.start.push(tables.length * relations.cell.length + across.cell.length);
    }
  }
  const ends = tables.map((_, at) => relations.start.subarray(1).map((end) => end + at * relations.cell.length));
  const terms = tables.map((_, at) => relations.cell.map((cell) => cell + at * size));
  const names = tables.map(({ variable }) => variable);
  return {
    ...first,
    variable: names.join(' and '),
    size: tables.length * size,
    dimensions: [...first.dimensions, { name: 'column', codes: names, total: -1, splits: [] }],
    codes: [
      ...first.codes.map((codes) => joined(tables.map(() => codes))),
      joined(tables.map((_, at) => new Int32Array(size).fill(at))),
    ],
    inner: joined(tables.map(({ inner }) => inner)),
    relations: {
      start: joined([Int32Array.of(0), ...ends, Int32Array.from(across.start)]),
      cell: joined([...terms, Int32Array.from(across.cell)]),
      coefficient: joined([...tables.map(() => relations.coefficient), Float64Array.from(across.coefficient)]),
      rhs: new Array(tables.length * relations.rhs.length + across.start.length).fill(0n),
    },
    value: tables.flatMap(({ value }) => value),
    inPrint: new Map(
      tables.flatMap(({ inPrint = [] }, at) => [...inPrint].map(([cell, own]) => [cell + at * size, own])),
    ),
    status: joined(tables.map(({ status }) => status)),
    lpl: tables.flatMap(({ lpl }) => lpl),
    upl: tables.flatMap(({ upl }) => upl),
    lower: tables.flatMap(({ lower }) => lower),
    upper: tables.flatMap(({ upper }) => upper),
    cost: joined(tables.map(({ cost }) => cost)),
    reasons: tables.flatMap(({ reasons }, at) => reasons.map(({ name, cells }) => ({ name, cells: moved(cells, at) }))),

    unpublished: tables.flatMap(({ unpublished }, at) =>
      unpublished.map((own) => ({ ...movedSum(own, at), leader: own.leader && inColumn(own.leader, at) })),
    ),
    ties: tables.flatMap(({ ties }, at) => ties.map((tie) => movedSum(tie, at))),
    leaders: new Map(
      tables.flatMap(({ leaders }, at) => [...leaders].map(([cell, who]) => [cell + at * size, inColumn(who, at)])),
    ),
    series: tables.flatMap(({ series }, at) => series.map((cells) => moved(cells, at))),
  };
}
