import { HindcastError, type Place } from '../core/errors.ts';

/** Runs a step, and gives this place to any of its problems that has none. */
export function located<Result>(place: Place | undefined, step: () => Result): Result {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof HindcastError)) throw error;
    throw new HindcastError(...error.problems.map((problem) => ({ ...problem, place: problem.place ?? place })));
  }
}
