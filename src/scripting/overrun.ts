/** Thrown through the interpreter, by a function that ran out of time and couldn't be paused. */
export class Overrun extends Error {}
