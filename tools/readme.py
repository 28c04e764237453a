"""Write README.md and its figure from the saved nbs/index.ipynb.

python -m tools.readme
"""

import base64
import json
import re
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).parents[1]
FIGURE = "nbs/_readme/g21.png"


def blocks() -> Iterator[str]:
    """The README's paragraphs. Writes the figure on the way."""
    for cell in json.loads((ROOT / "nbs/index.ipynb").read_bytes())["cells"]:
        text = "".join(cell["source"])
        if cell["cell_type"] == "markdown":
            yield re.sub(r"\]\((?!http)", "](nbs/", text)
        elif not text.startswith("#| hide"):
            yield f"```python\n{text}\n```"
            for output in cell["outputs"]:
                if "text" in output:
                    yield f"```text\n{''.join(output['text'])}```"
                else:
                    (ROOT / FIGURE).write_bytes(base64.b64decode(output["data"]["image/png"]))
                    yield f"![Broadcast minus precise position of G21 over four hours]({FIGURE})"
    yield "To change anything, see [CONTRIBUTING.md](CONTRIBUTING.md)."


if __name__ == "__main__":
    (ROOT / FIGURE).parent.mkdir(exist_ok=True)
    (ROOT / "README.md").write_bytes(("\n\n".join(blocks()) + "\n").encode())
