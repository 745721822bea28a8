/** Prints a Markdown table's head, and returns a function that prints each row as soon as it is measured. */
export function startTable(title: string, headers: readonly string[]): (cells: readonly (string | number)[]) => void {
  const row = (cells: readonly (string | number)[]): void => console.log(`| ${cells.join(' | ')} |`);
  console.log(`\n${title}\n`);
  row(headers);
  row(headers.map(() => '---'));
  return row;
}

export function amount(value: number | undefined): string {
  return value === undefined ? 'none' : value.toLocaleString('en', { maximumSignificantDigits: 7 });
}

/** How far `value` is above `base`, in percent. */
export function excess(value: number | undefined, base: number): string {
  return value === undefined ? 'none' : `${(100 * (value / base - 1)).toFixed(2).replace('-0.00', '0.00')}%`;
}

export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return groups;
}
