// Brings the state that any earlier release stored to today's form. The next commit stores that.

import { withoutRetired } from '../../core/retired-options.js';
import { crsOf, type State } from './state.js';

/** Format 1 had one mesher, and stored classes only to colour by them. */
function withFormat2Keys(state: State): State {
  return {
    ...state,
    mesher: state.mesher ?? 1,
    sources: state.sources.map((source) => ({ ...source, classified: source.classified ?? 0 })),
  };
}

function withTodaysOptions(state: State): State {
  const { fixed } = state;
  const { options } = withoutRetired(fixed.options, fixed.town === null ? false : undefined);
  // A project that began in format 1 has only the option.
  const town = fixed.town === undefined && options.town ? { metresInUnit: crsOf(state)?.unit ?? 1 } : fixed.town;
  return { ...state, fixed: { ...fixed, options, town } };
}

/** A converted system once said that heights were not above sea level wherever the inputs' system said nothing. */
function withHeightsUnstated(state: State): State {
  const plan = state.fixed.conversion;
  if (plan?.crs?.isAboveSea !== false || state.crs?.isAboveSea === false) return state;
  const crs = { ...plan.crs, isAboveSea: undefined, projectedFrom: plan.conversion.plan?.from };
  return { ...state, fixed: { ...state.fixed, conversion: { ...plan, crs } } };
}

export function migrated(state: State): State {
  return withHeightsUnstated(withTodaysOptions(withFormat2Keys(state)));
}
