import { Argument, type Command } from 'commander';
import { defineCommand } from '../command.js';

// Each script asks the command itself what may come next, and offers local files if nothing may.
const SCRIPTS: Record<string, string> = {
  bash: `_ringvault() {
  local IFS=$'\\n'
  COMPREPLY=($(ringvault __complete -- "\${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null))
}
complete -o default -F _ringvault ringvault`,
  zsh: `#compdef ringvault
_ringvault() {
  local -a found=(\${(f)"$(ringvault __complete -- "\${(@)words[2,CURRENT]}" 2>/dev/null)"})
  if (( $#found )); then compadd -a found; else _files; fi
}
compdef _ringvault ringvault`,
  fish: `complete -c ringvault -a '(ringvault __complete -- (commandline -opc)[2..] (commandline -ct | string collect -a) 2>/dev/null)'`,
};

export function completion(): Command {
  return defineCommand('completion', {
    summary: 'Print a script that completes commands, flags and file names',
    examples: [['In this shell, or in ~/.bashrc', 'source <(ringvault completion bash)']],
  })
    .addArgument(new Argument('<shell>', 'the shell').choices(Object.keys(SCRIPTS)))
    .action((shell: string) => console.log(SCRIPTS[shell]));
}

/** What the scripts call, with the words so far; the last is the one being typed. */
export function completeWords(): Command {
  return defineCommand('__complete', { summary: 'Complete a command line' })
    .argument('[word...]')
    .action(async (words: string[], _: unknown, command: Command) => {
      const { candidates } = await import('../completion.js');
      for (const candidate of await candidates(command.parent!, words)) console.log(candidate);
    });
}
