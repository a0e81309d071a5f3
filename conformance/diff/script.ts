/** Finds the generators and draws scripts from them. */
import { readdirSync } from 'node:fs';
import { extname, join, parse } from 'node:path';
import { type Command, type Dice, expand, type Template } from './grammar';

/** None is a positive integer, so damage can't produce a deadline that falls during the run. */
const JUNK = ['', 'junk', '-1', '1.5', ' 1', '+1', '01', '1e3', '99999999999999999999', '\xff\r\n'];
const DAMAGE_ONE_IN = 10;

/** A family is a file in generators/ that exports `templates`. The default is all of them. */
export async function loadTemplates(families?: string[]): Promise<Template[]> {
  const extension = extname(__filename);
  const files = readdirSync(join(__dirname, '../generators')).filter((file) => extname(file) === extension);
  const known = files.map((file) => parse(file).name).sort();
  const templates: Template[] = [];
  for (const family of families ?? known) {
    if (!known.includes(family)) throw new Error(`unknown family "${family}": there are ${known.join(', ')}`);
    const path = `../generators/${family}${extension}`;
    const generator: { templates: Template[] } = await import(path);
    templates.push(...generator.templates);
  }
  return templates;
}

export function drawScript(templates: Template[], length: number, dice: Dice): Command[] {
  const totalWeight = templates.reduce((sum, { weight }) => sum + weight, 0);
  const script: Command[] = [];
  while (script.length < length) {
    const { commands, leeway, intact } = templateAt(templates, dice.fraction() * totalWeight);
    for (const parts of commands) {
      const args = expand(parts, dice);
      script.push({ args: !intact && dice.below(DAMAGE_ONE_IN) === 0 ? damage(args, dice) : args, leeway });
    }
  }
  return script;
}

function templateAt(templates: Template[], position: number): Template {
  let rest = position;
  for (const template of templates) {
    rest -= template.weight;
    if (rest < 0) return template;
  }
  return templates[0];
}

/** Never moves an argument, for the same reason that junk is never a positive integer. */
function damage(args: string[], dice: Dice): string[] {
  const position = 1 + dice.below(args.length);
  switch (dice.below(4)) {
    case 0:
      return args.slice(0, position);
    case 1:
      return args.map((arg) => arg.replace(/^[A-Z]+$/, (word) => word.toLowerCase()));
    default:
      return args.toSpliced(position, 1, dice.pick(JUNK));
  }
}
