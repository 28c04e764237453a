"""Every place in a package where a fault can go, and the module's code with one of them made."""

import ast
import copy
from collections.abc import Iterator
from pathlib import Path
from types import CodeType
from typing import Any, NamedTuple

OTHER_OPERATOR = {
    ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult, ast.Pow: ast.Mult,
    ast.FloorDiv: ast.Mod, ast.Mod: ast.FloorDiv, ast.LShift: ast.RShift, ast.RShift: ast.LShift,
    ast.BitAnd: ast.BitOr, ast.BitOr: ast.BitAnd, ast.BitXor: ast.BitAnd,
}  # fmt: skip
FLIPPED = {
    ast.Lt: ast.Gt, ast.Gt: ast.Lt, ast.LtE: ast.GtE, ast.GtE: ast.LtE, ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq, ast.Is: ast.IsNot, ast.IsNot: ast.Is, ast.In: ast.NotIn, ast.NotIn: ast.In,
}  # fmt: skip
LOOSENED = {ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt}
DROPPABLE = (
    ast.Expr, ast.Assign, ast.AugAssign, ast.Return, ast.Raise, ast.Assert, ast.Delete, ast.Break,
    ast.Continue,
)  # fmt: skip
# Swapping the arguments of these is no fault.
SYMMETRIC = {"min", "max", "minimum", "maximum", "fmin", "fmax", "hypot", "add", "multiply"}


class Fault(NamedTuple):
    """One change. `number` counts the faults of its file, and `probe` the file's probes."""

    path: str
    number: int
    line: int
    kind: str
    change: str
    probe: int

    def __str__(self) -> str:
        return f"{self.path}:{self.line}  {self.kind}: {self.change}"


def is_left_alone(node: ast.AST) -> bool:
    """Whether this is a docstring, an import, a list of public names, or only for type checkers."""
    match node:
        case ast.Import() | ast.ImportFrom() | ast.Expr(value=ast.Constant()):
            return True
        case ast.Assign(targets=[ast.Name(id="__all__" | "_all_")]):
            return True
        case ast.AnnAssign(annotation=ast.Name(id="TypeAlias")):
            return True
        case ast.If(test=ast.Name(id=name)):
            return name.endswith("TYPE_CHECKING")
    return False


def nodes(parent: ast.AST, statement: Any = None) -> Iterator[tuple[ast.AST, ast.stmt]]:
    """Each node that may be changed, with the innermost statement that holds it."""
    for name, value in ast.iter_fields(parent):
        if name in ("annotation", "returns"):
            continue
        for node in value if isinstance(value, list) else [value]:
            if isinstance(node, ast.AST) and not is_left_alone(node):
                holder = node if isinstance(node, ast.stmt) else statement
                yield node, holder
                yield from nodes(node, holder)


def but(node: Any, **fields: Any) -> Any:
    """A copy of a node with other fields."""
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed


def changes(node: ast.AST) -> Iterator[tuple[str, ast.AST]]:
    """The kind of each fault that a node can have, and the node with that fault."""
    match node:
        case ast.BinOp(op=op) | ast.AugAssign(op=op) if type(op) in OTHER_OPERATOR:
            yield "operator", but(node, op=OTHER_OPERATOR[type(op)]())
        case ast.UnaryOp(op=ast.USub()):
            yield "sign", node.operand
        case ast.UnaryOp(op=ast.Not() | ast.Invert()):
            yield "dropped not", node.operand
        case ast.BoolOp(op=op):
            yield "and/or", but(node, op=ast.Or() if isinstance(op, ast.And) else ast.And())
        case ast.Compare(ops=ops):
            for kind, table in (("flipped comparison", FLIPPED), ("loosened comparison", LOOSENED)):
                for k, op in enumerate(ops):
                    if type(op) in table:
                        yield kind, but(node, ops=[*ops[:k], table[type(op)](), *ops[k + 1 :]])
        case ast.Constant(value=bool(value)):
            yield "True/False", but(node, value=not value)
        case ast.Constant(value=int(value)):
            yield "number", but(node, value=value + 1)
        case ast.Constant(value=float(value)):
            yield "number", but(node, value=float(f"{value * 1.1:.15g}") if value else 1.0)
        case ast.Call(args=[first, second, *rest]):
            name = ast.unparse(node.func).rpartition(".")[2]
            if name not in SYMMETRIC and ast.dump(first) != ast.dump(second):
                yield "swapped arguments", but(node, args=[second, first, *rest])
    if isinstance(node, DROPPABLE) or (isinstance(node, ast.AnnAssign) and node.value):
        yield "dropped statement", ast.Pass()


def has_own_probe(node: ast.AST) -> bool:
    """Whether this is one `<` or the like, for which a probe notes if both sides were equal."""
    return isinstance(node, ast.Compare) and len(node.ops) == 1 and type(node.ops[0]) in LOOSENED


def brief(node: ast.AST) -> str:
    text = " ".join(ast.unparse(node).split())
    return text if len(text) <= 70 else f"{text[:45]} ... {text[-20:]}"


def placeholder(statement: ast.AST) -> ast.AST:
    """What stands for a statement that is dropped from the top level of a module.

    A name that it alone defined is None. Were it gone, the notebook's test would fail merely
    because the export lacks a name of the notebook.
    """
    names = [node for node in ast.walk(statement) if isinstance(node, ast.Name)]
    stored = [name.id for name in names if isinstance(name.ctx, ast.Store)]
    return ast.parse(f"globals().update(dict.fromkeys({stored}) | globals())").body[0]


class Replacer(ast.NodeTransformer):
    def __init__(self, old: ast.AST, new: ast.AST) -> None:
        self.old, self.new = old, new

    def visit(self, node: ast.AST) -> Any:
        if node is self.old:
            return ast.copy_location(self.new, node)
        return self.generic_visit(node)


class Prober(ast.NodeTransformer):
    """Makes the code say what it reaches, through the two names that `sitecustomize` provides."""

    def __init__(self, probes: dict[ast.AST, int]) -> None:
        self.probes = probes

    def visit(self, node: Any) -> Any:
        self.generic_visit(node)
        if node not in self.probes:
            return node
        number = ast.Constant(self.probes[node])
        if isinstance(node, ast.Compare):
            operator = ast.Constant(type(node.ops[0]).__name__)
            arguments = [number, operator, node.left, node.comparators[0]]
            call = ast.Call(ast.Name("__compared__", ast.Load()), arguments, [])
            return ast.copy_location(call, node)
        place = ast.Subscript(ast.Name("__reached__", ast.Load()), number, ast.Store())
        return [ast.copy_location(ast.Assign([place], ast.Constant(1)), node), node]


class Module:
    """One source file, and its sites. Compiling uses up the tree, so do it once."""

    def __init__(self, root: Path, path: str) -> None:
        self.path, self.source = path, (root / path).read_bytes()
        self.tree = ast.parse(self.source)
        self.probes: dict[ast.AST, int] = {}
        self.sites = []
        for node, statement in nodes(self.tree):
            for kind, changed in changes(node):
                own = kind == "loosened comparison" and has_own_probe(node)
                probe = self.probes.setdefault(node if own else statement, len(self.probes))
                self.sites.append((node, changed, kind, probe))

    def faults(self) -> list[Fault]:
        return [
            Fault(self.path, number, old.lineno, kind, f"{brief(old)}  ->  {brief(new)}", probe)
            for number, (old, new, kind, probe) in enumerate(self.sites)
        ]

    def with_fault(self, fault: Fault) -> CodeType:
        old, new, *_ = self.sites[fault.number]
        if isinstance(new, ast.Pass) and old in self.tree.body:
            new = placeholder(old)
        return self.compiled(Replacer(old, new))

    def with_probes(self, first: int) -> CodeType:
        return self.compiled(Prober({node: first + k for node, k in self.probes.items()}))

    def compiled(self, transformer: ast.NodeTransformer) -> CodeType:
        tree = ast.fix_missing_locations(transformer.visit(self.tree))
        return compile(tree, self.path, "exec", dont_inherit=True)


def modules(root: Path, package: str) -> list[Module]:
    """The package's files, but for nbdev's index."""
    paths = sorted(path.relative_to(root).as_posix() for path in (root / package).rglob("*.py"))
    return [Module(root, path) for path in paths if not path.endswith("/_modidx.py")]
