import type { Problem } from './problem.ts';

// The sensitive cells of a team take one side, as those do that one contributor leads.

type Teamed = Pick<Problem, 'team' | 'sensitive'>;

const known = new WeakMap<Uint8Array, { team?: Int32Array; teams: number[][] }>();

/** The teams that still have several sensitive cells, for a problem or model that no longer changes. */
export function teamsOf({ team, sensitive }: Teamed): number[][] {
  const earlier = known.get(sensitive);
  if (earlier && earlier.team === team) return earlier.teams;
  const members = new Map<number, number[]>();
  team?.forEach((id, cell) => {
    if (id === 0 || !sensitive[cell]) return;
    if (!members.has(id)) members.set(id, []);
    members.get(id)?.push(cell);
  });
  const teams = [...members.values()].filter((cells) => cells.length > 1);
  known.set(sensitive, { team, teams });
  return teams;
}

/** `sides`, in which each cell of a team has the side that most of them have. A team with no side stays open. */
export function agreed(problem: Teamed, sides: Int8Array): Int8Array {
  const all = sides.slice();
  for (const cells of teamsOf(problem)) {
    const vote = cells.reduce((sum, cell) => sum + sides[cell], 0);
    const side = Math.sign(vote) || (cells.map((cell) => sides[cell]).find(Boolean) ?? 0);
    for (const cell of cells) all[cell] = side;
  }
  return all;
}
