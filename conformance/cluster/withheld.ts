/** Commands that the stories leave out, each with its reason. See also version-differences.ts. */

/** A real cluster delivers a message some time later, perhaps to the next script's subscription. */
export const LATE_MESSAGES = /^PUBLISH /i;

/** With a malformed count of keys, one server may redirect the command where the other refuses it at once. */
export const LOOSE_KEY_COUNTS =
  /^([LZ]MPOP|[SZ]INTERCARD|Z(UNION|INTER|DIFF)|MSETEX|(B[LZ]MPOP|Z\w+STORE) \S+) (0|1\.5|" 1"|\+1|01|1e3)( |$)/i;

/** Redis 8.8 hides the keys of an unassigned slot from these. Respite, like 7.0, lists them. */
export const LISTINGS = /^(KEYS|SCAN|RANDOMKEY)\b/i;

/** Across slots, one of them unassigned, Redis 7.0 picks its error by the first source and not by the first key. */
export const STORES_OF_SORTED_SETS = /^Z(UNION|INTER|DIFF)STORE /i;

/** Redis 8.8 can take a key of a moving slot for missing, if the script has named a key of another slot. */
export const SCRIPTS_ACROSS_SLOTS = /^(EVAL|FCALL).*\{(t\d+)\}.*\{(?!\2\})t\d+\}/;

/** A replica of Redis 8.8 can lack a consumer that one of these made without giving it an entry. Respite's has it. */
export const IMPLIED_CONSUMERS = /^X(READGROUP|CLAIM|AUTOCLAIM) (?!.* known )/i;

/** Redis 7.0 makes no consumer for these if they get nothing, and the XGROUP before them may have been redirected. */
export const CONSUMERS = /^X(READGROUP|CLAIM|AUTOCLAIM) /i;
