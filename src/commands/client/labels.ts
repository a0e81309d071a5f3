import { fail } from '../../support/errors';

/** CLIENT LIST separates fields with spaces and clients with newlines, so a label may hold only visible ASCII. */
export function checkLabel(label: string, subject = 'Client names'): string {
  if (/[^!-~]/.test(label)) fail(`ERR ${subject} cannot contain spaces, newlines or special characters.`);
  return label;
}
