"""Write the C++ blocks of the manual to files, and print the names of the whole programs among them.

Usage: extract.py FOLDER PAGE...

A block with a main() becomes manual_program_N.cc. Any other is a fragment. A line #include "with/TEXT.inc" in
fragments.cc gets the first fragment that holds the name TEXT. All other fragments go to others.inc.
"""

import re
import sys
from pathlib import Path


def write(file, text):
    """Leave an unchanged file alone, so that it is not compiled again."""
    file.parent.mkdir(parents=True, exist_ok=True)
    if not file.exists() or file.read_text() != text:
        file.write_text(text)


def blocks_of(page):
    """Each block, after a #line by which the compiler names the page."""
    text = Path(page).read_text()
    for match in re.finditer(r"^ *```cpp\n(.*?)^ *```", text, re.MULTILINE | re.DOTALL):
        line = text.count("\n", 0, match.start(1)) + 1
        yield f'#line {line} "{page}"\n{match[1]}'


def main(folder, *pages):
    programs, fragments = [], []
    for page in pages:
        for block in blocks_of(page):
            (programs if re.search(r"\bint\s+main\(", block) else fragments).append(block)

    names = [f"manual_program_{number + 1}" for number in range(len(programs))]
    for name, program in zip(names, programs):
        write(Path(folder, f"{name}.cc"), program)

    for name in re.findall(r'^#include "with/(\w+)\.inc"', Path(__file__).with_name("fragments.cc").read_text(),
                           re.MULTILINE):
        fragment = next((block for block in fragments if re.search(rf"\b{name}\b", block)), None)
        if fragment is None:
            sys.exit(f"tests/manual/fragments.cc tests a block with {name}, and the manual has none.")
        fragments.remove(fragment)
        write(Path(folder, "with", f"{name}.inc"), fragment)

    includes = re.findall(r"^#include.*\n", "".join(fragments), re.MULTILINE)
    others = [f"MANUAL_FRAGMENT(other_{number})\n{{\n" + re.sub(r"(?m)^#include.*", "", block) + "}\n"
              for number, block in enumerate(fragments)]
    write(Path(folder, "others.inc"), "".join(includes + others))
    print(";".join(names), end="")


if __name__ == "__main__":
    main(*sys.argv[1:])
