#!/usr/bin/env python3
"""Prints the licences of the libraries that are linked into takt, and refuses an unknown one."""

import json
import re
import subprocess
import sys
import textwrap
from collections import defaultdict
from pathlib import Path

PERMISSIVE = {"Apache-2.0", "Apache-2.0 WITH LLVM-exception", "BSD-3-Clause", "ISC", "MIT", "Zlib"}
# The MPL covers only a library's own files. It asks that users are told where their source is.
MPL = {"triple_buffer"}
TARGETS = ["x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu"]
NOTICE = re.compile(r"licen[cs]e|copying|copyright|notice", re.IGNORECASE)
HEAD = """\
The takt binary holds these libraries, unchanged. The source of each is at
https://crates.io/crates/NAME. SQLite is in the public domain. Rust's standard
library is under MIT OR Apache-2.0. packaging/licences.py writes this file.
"""


def cargo(*words: str) -> str:
    root = Path(__file__).parent.parent
    return subprocess.check_output(["cargo", *words, "--locked", "--quiet"], cwd=root, text=True)


def linked() -> list[dict[str, str]]:
    """The metadata of each crate from the registry that ends up in the binary."""
    targets = [f"--target={target}" for target in TARGETS]
    tree = cargo(
        "tree", "--package=takt", "--edges=normal,no-proc-macro", "--prefix=none", *targets
    )
    used = {tuple(line.split()[:2]) for line in tree.splitlines()}
    platforms = [f"--filter-platform={target}" for target in TARGETS]
    crates = json.loads(cargo("metadata", "--format-version=1", *platforms))["packages"]
    return [it for it in crates if it["source"] and (it["name"], f"v{it['version']}") in used]


def is_allowed(name: str, licence: str) -> bool:
    """Whether each part of an SPDX expression offers a licence that the package can meet."""
    allowed = PERMISSIVE | ({"MPL-2.0"} if name in MPL else set())
    parts = [re.split(r" OR | ?/ ?", part.strip("()")) for part in licence.split(" AND ")]
    return all(allowed.intersection(choices) for choices in parts)


def notices(crate: dict[str, str]) -> list[str]:
    """Its licence files. Where MIT is one of two choices, Apache's text is left out."""
    folder = Path(crate["manifest_path"]).parent
    files = [it for it in sorted(folder.iterdir()) if it.is_file() and NOTICE.match(it.name)]
    if " AND " not in crate["license"] and any("MIT" in it.name.upper() for it in files):
        files = [it for it in files if "APACHE" not in it.name.upper()]
    return [it.read_text(encoding="utf-8").strip("\n") for it in files]


def main() -> None:
    users: dict[str, set[str]] = defaultdict(set)
    texts: dict[str, str] = {}
    rows = set()
    for crate in sorted(linked(), key=lambda it: (it["name"], it["version"])):
        name, licence = crate["name"], crate["license"] or "no licence"
        if not is_allowed(name, licence):
            sys.exit(f"error: {name} is under {licence}, which the package is not known to meet")
        found = notices(crate)
        authors = ", ".join(it.split(" <")[0] for it in crate["authors"]) or "its contributors"
        version = f" {crate['version']}" if name in MPL else ""
        rows.add(f"{name}{version}: {licence}" + ("" if found else f"; by {authors}"))
        for text in found:
            words = " ".join(text.split())
            texts.setdefault(words, text)
            users[words].add(name)
    print(HEAD, *sorted(rows), sep="\n")
    for words, text in texts.items():
        print("", "=" * 79, textwrap.fill(", ".join(sorted(users[words])), 79), "", text, sep="\n")


if __name__ == "__main__":
    main()
