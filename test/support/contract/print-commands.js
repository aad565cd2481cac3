// Loaded before the `refit` command, it prints the commands as they are declared, hidden flags too, and runs none.
import { createRequire } from 'node:module';

const { Command } = createRequire(process.argv[1])('commander');

const describe = (command) => ({
  name: command.name(),
  options: command.options.map(
    ({ long, short, required, optional, mandatory, argChoices, defaultValue }) => ({
      names: [long, short].filter(Boolean),
      value: required ? 'a value' : optional ? 'a value or none' : 'no value',
      isMandatory: mandatory,
      choices: argChoices,
      defaultValue,
    }),
  ),
  operands: command.registeredArguments.map(({ required, variadic, argChoices, defaultValue }) => ({
    isMandatory: required,
    value: variadic ? 'many values' : 'a value',
    choices: argChoices,
    defaultValue,
  })),
  commands: command.commands.map(describe),
});

Command.prototype.parseAsync = async function () {
  console.log(JSON.stringify(describe(this)));
};
