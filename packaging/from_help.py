"""Writes the manual page and the Bash completion from the program's own help.

Usage: from_help.py FOLDER [EMULATOR...] PROGRAM
"""

import os
import re
import shlex
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from string import Template

HERE = Path(__file__).parent
# Where the help's descriptions begin. After a longer entry, they begin on the next line.
COLUMN = 30
PATH_TYPES = {"FILE", "PATH", "PORT"}


@dataclass
class Argument:
    names: list[str]
    # The name of its value; empty for a switch.
    value: str
    choices: list[str]
    required: bool
    description: str

    @property
    def is_flag(self) -> bool:
        return self.names[0].startswith("-")


@dataclass
class Command:
    words: list[str]
    description: str
    # The heading under which its parent lists it.
    group: str
    arguments: list[Argument] = field(default_factory=list)
    commands: list["Command"] = field(default_factory=list)

    def below(self) -> Iterator["Command"]:
        for command in self.commands:
            yield command
            yield from command.below()


def entries(help_text: str) -> list[tuple[str, str, str]]:
    """Each entry's heading, form and description."""
    found: list[tuple[str, str, str]] = []
    heading = ""
    for line in help_text.splitlines():
        if line.endswith(":") and not line.startswith(" "):
            heading = line[:-1]
        elif line.startswith(" " * COLUMN):
            found[-1] = (heading, found[-1][1], f"{found[-1][2]} {line.strip()}".strip())
        elif line.startswith("  "):
            form, description = line, ""
            if len(line) > COLUMN and line[COLUMN - 1] == " " and not is_overlong(line):
                form, description = line[:COLUMN], line[COLUMN:]
            # CLI11 2.4 shows a default as " [VALUE]", and 2.1 as "=VALUE".
            form = re.sub(r" \[(\S+)\]", r"=\1", form)
            found.append((heading, form.strip(), description.strip()))
    return found


def is_overlong(line: str) -> bool:
    """Whether all of the line is an entry's form, though a space of it falls before the column."""
    form = r"  \S+( [A-Z]\S*)?( in \[.*\]\S*)?( \[\S+\])?( \.\.\.)?( REQUIRED)?"
    form += r"( (Needs|Excludes):( \S+)+)*"
    return re.fullmatch(form, line.rstrip()) is not None


def parse_argument(form: str, description: str) -> Argument:
    names, _, rest = re.split(r" (?:Needs|Excludes):", form)[0].partition(" ")
    required = rest.endswith("REQUIRED")
    value = rest.removesuffix("REQUIRED").strip().removesuffix("...").strip()
    # A default path shows only on a machine that has that file.
    value = value.partition("=/")[0]
    choices: list[str] = []
    if checked := re.fullmatch(r"(TEXT|FLOAT|U?INT)(?::(.*?))?(?:=(\S+))?", value):
        value = "TEXT" if checked[1] == "TEXT" else "N"
        if members := re.fullmatch(r"\{(.*)\}", checked[2] or ""):
            choices = members[1].split(",")
            value = "|".join(choices)
        if bounds := re.search(r"in \[(\S+) - (\S+)\]", checked[2] or ""):
            description += f" ({bounds[1]} to {bounds[2]})"
        if checked[3]:
            description += f"; {checked[3]} by default"
    return Argument(names.split(","), value, choices, required, description)


def read_command(program: list[str], words: list[str], group: str = "") -> Command:
    text = subprocess.check_output([*program, *words, "--help"], text=True)
    command = Command(words, text.splitlines()[0], group)
    for heading, form, description in entries(text):
        if heading in ("Options", "Positionals"):
            command.arguments.append(parse_argument(form, description))
        else:
            command.commands.append(read_command(program, [*words, form], heading))
    return command


def roff(text: str) -> str:
    return "\\&" + text.replace("\\", "\\e").replace("-", "\\-").replace("'", "\\(aq")


def manual_entry(argument: Argument) -> str:
    if argument.is_flag:
        form = ", ".join(f"\\fB{roff(name)}\\fR" for name in argument.names)
        form += f" \\fI{roff(argument.value)}\\fR" if argument.value else ""
    else:
        form = f"\\fI{roff(argument.names[0].upper())}\\fR"
    return f".TP\n{form}\n{roff(argument.description)}"


def manual_section(command: Command) -> str:
    arguments = [argument for argument in command.arguments if "--help" not in argument.names]
    synopsis = list(command.words)
    for argument in arguments:
        if not argument.is_flag:
            name = argument.names[0].upper()
            synopsis.append(name if argument.required else f"[{name}]")
        elif argument.required:
            synopsis.append(f"{argument.names[-1]} {argument.value}")
    heading = f'.SS "{roff(" ".join(synopsis))}"\n{roff(command.description)}.'
    return "\n".join([heading, *map(manual_entry, arguments)])


def manual(root: Command, version: str) -> str:
    sections = []
    for group in dict.fromkeys(command.group for command in root.commands):
        sections.append(f'.SH "{"COMMANDS" if group == "Subcommands" else group.upper()}"')
        for command in root.commands:
            if command.group == group:
                sections += map(manual_section, [command, *command.below()])
    made_s = int(os.environ.get("SOURCE_DATE_EPOCH", time.time()))
    return Template((HERE / "pulsegate.1.in").read_text()).substitute(
        version=version,
        date=time.strftime("%Y-%m-%d", time.gmtime(made_s)),
        options="\n".join(map(manual_entry, root.arguments)),
        commands="\n".join(sections),
    )


def completion(root: Command) -> str:
    """Fills in, for each command, the words that may follow it and what each flag takes."""
    lines = []
    for command in [root, *root.below()]:
        key = " ".join(["pulsegate", *command.words])
        follows = [below.words[-1] for below in command.commands]
        for argument in command.arguments:
            names = argument.names if argument.is_flag else [""]
            follows += [name for name in names if name.startswith("--")]
            is_path = (argument.value if argument.is_flag else argument.names[0]) in PATH_TYPES
            if is_path or (argument.is_flag and argument.value):
                takes = "/" if is_path else " ".join(argument.choices)
                lines += [f"takes['{key}:{name}']={shlex.quote(takes)}" for name in names]
        lines.append(f"follows['{key}']={shlex.quote(' '.join(follows))}")
    template = (HERE / "pulsegate.bash.in").read_text()
    return template.replace("    # TABLES", "\n".join(f"    {line}" for line in lines))


def main() -> None:
    folder, program = Path(sys.argv[1]), sys.argv[2:]
    root = read_command(program, [])
    version = subprocess.check_output([*program, "--version"], text=True).strip()
    for name, text in ("pulsegate.1", manual(root, version)), ("pulsegate.bash", completion(root)):
        # An install with sudo leaves files that only root may write.
        (folder / name).unlink(missing_ok=True)
        (folder / name).write_text(text)


if __name__ == "__main__":
    main()
