/** Ends the process with the outcome's status, once nothing is left to do. */
export function exitWith(outcome: Promise<number>): void {
  outcome.then(
    (status) => {
      process.exitCode = status;
    },
    (error: Error) => {
      console.error(`respite: ${error.message}`);
      process.exitCode = 1;
    },
  );
}
