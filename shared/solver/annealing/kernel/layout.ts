// The kernel's memory, as offsets in bytes. TypeScript and AssemblyScript both read this file.
// A vector has one single-precision number for each lane, and each lane is a table of its own.

export const LANES = 4;

// The header: five vectors of the schedule, a double for each lane's cost, and the addresses of the other parts.
export const STIFFNESS = 0;
export const TEMPERATURE = 16;
export const DUAL_STEP = 32;
export const STIFFEN = 48;
export const COOL = 64;
export const COST = 80;
/** Pointers. After the relations come two lists of cell addresses: all cells, then the cells that are awake. */
export const ALL = 112;
export const AWAKE = 116;
export const FIRST_SAFE = 120;
/** The penalty for passing an elastic bound, or 0 if there are none. Otherwise each cell's two follow its terms. */
export const PENALTY = 124;
/** A cell at rest weighs this share more, and one that has moved by `THIN_RANGE` half that share. Both are single numbers. */
export const THIN = 128;
export const THIN_RANGE = 132;
export const NOISE = 144;
/** The length of the noise table, a power of two. It is padded, so that a vector can start at its last entry. */
export const NOISES = 1024;
export const ROWS = NOISE + 4 * NOISES + 16;

// A relation: the vectors `price + rho * residual` and `price`, each divided by the square root of its `rho`.
export const GRADIENT = 0;
export const PRICE = 16;
export const ROW_BYTES = 32;

// A cell: its vector of changes, `1 / sum(rho * coefficient^2)`, its weight and bounds, and where its terms lie.
export const CHANGE = 0;
export const INVERSE_CURVATURE = 16;
export const WEIGHT = 20;
export const MIN = 24;
export const MAX = 28;
export const TERMS = 32;
export const END = 36;
export const SAFE_BYTES = 40;
// A sensitive cell also has its two limits, a vector of each lane's bonus for going up, and its temperature scale.
export const BELOW = 40;
export const ABOVE = 44;
export const BIAS = 48;
export const TEMPERATURE_SCALE = 64;
export const SENSITIVE_BYTES = 68;

// A term: the address of a relation, and the cell's coefficient there times the square root of the relation's `rho`.
export const FACTOR = 4;
export const TERM_BYTES = 8;
