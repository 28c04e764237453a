"""Write README.md and its figure from the saved nbs/_readme/readme.ipynb.

python -m tools.readme
"""

import base64
import json
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).parents[1]
SOURCE = ROOT / "nbs/_readme/readme.ipynb"
FIGURE = "nbs/_readme/g21.png"


def blocks() -> Iterator[str]:
    """The README's paragraphs. Writes the figure on the way."""
    for cell in json.loads(SOURCE.read_bytes())["cells"]:
        text = "".join(cell["source"])
        if cell["cell_type"] == "markdown":
            yield text.replace("](../", "](nbs/")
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
    (ROOT / "README.md").write_bytes(("\n\n".join(blocks()) + "\n").encode())
