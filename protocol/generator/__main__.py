"""python3 -m generator VK_XML OUT_DIR"""

import argparse
import sys
from pathlib import Path

from . import emit_calls, emit_client, emit_commands, emit_structs, emit_supplement, emit_tables, emit_worker, registry
from .api import Api, Unsupported

EMITTERS = [emit_structs.emit, emit_calls.emit, emit_tables.emit, emit_client.emit, emit_commands.emit,
            emit_worker.emit, emit_supplement.emit]


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("vk_xml", type=Path)
    parser.add_argument("out", type=Path)
    options = parser.parse_args()

    try:
        api = Api(registry.load(options.vk_xml))
        files = {name: lines for emit in EMITTERS for name, lines in emit(api).items()}
    except Unsupported as cause:
        sys.exit(f"generator: {cause}. Leave its extension out of policy/offer.py, or add a rule for it.")

    options.out.mkdir(parents=True, exist_ok=True)
    for name, lines in files.items():
        path, text = options.out / name, "\n".join(lines) + "\n"
        # An untouched file is not compiled again.
        if not path.exists() or path.read_text() != text:
            path.write_text(text)


if __name__ == "__main__":
    main()
