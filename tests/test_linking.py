"""A folder's Cython files are built as one module, so they share its top-level names."""

from collections import defaultdict
from pathlib import Path

import pytest
from Cython.Compiler import ExprNodes, Nodes
from Cython.Compiler.TreeFragment import parse_from_strings

PACKAGE = Path(__file__).parents[1] / "solvers_cy"
FOLDERS = sorted({each.parent.name for each in PACKAGE.glob("*/*.pyx")})
NAMED = (Nodes.DefNode, Nodes.PyClassDefNode, Nodes.CStructOrUnionDefNode, Nodes.FusedTypeNode)


def declared(declarator):
    is_name = isinstance(declarator, Nodes.CNameDeclaratorNode)
    return declarator.name if is_name else declared(declarator.base)


def names(node, module):
    """Each top-level name, with the module that defines it."""
    match node:
        case Nodes.StatListNode():
            return [pair for each in node.stats for pair in names(each, module)]
        case Nodes.CDefExternNode():
            return names(node.body, module)
        case Nodes.FromCImportStatNode():
            return [(each[2] or each[1], node.module_name) for each in node.imported_names]
        case Nodes.FromImportStatNode():
            return [(target.name, node.module.module_name.value) for _, target in node.items]
        case Nodes.CVarDefNode():
            return [(declared(each), module) for each in node.declarators]
        case Nodes.CFuncDefNode() | Nodes.CTypeDefNode():
            return [(declared(node.declarator), module)]
        case Nodes.CClassDefNode():
            return [(node.class_name, module)]
        case Nodes.CEnumDefNode():
            return [(each.name, module) for each in (node, *node.items) if each.name]
        case Nodes.SingleAssignmentNode() if not isinstance(node.rhs, ExprNodes.ImportNode):
            targets = getattr(node.lhs, "args", [node.lhs])
            return [(each.name, module) for each in targets if each.is_name]
    return [(node.name, module)] if isinstance(node, NAMED) else []


def clashes(folder):
    modules = defaultdict(set)
    for source in folder.glob("*.pyx"):
        for path, level in ((source, None), (source.with_suffix(".pxd"), "module_pxd")):
            if path.exists():
                tree = parse_from_strings(path.stem, path.read_text("utf-8"), level=level)
                for name, module in names(tree.body, f"solvers_cy.{folder.name}.{path.stem}"):
                    modules[name].add(module)
    return {name: each for name, each in modules.items() if len(each) > 1}


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_name_has_one_meaning_in_its_folder(folder):
    assert clashes(PACKAGE / folder) == {}


def test_a_clash_is_found(tmp_path):
    (tmp_path / "a.pyx").write_text("cdef double TINY = 1e-9\ndef step(): pass\n")
    (tmp_path / "b.pyx").write_text("cdef enum:\n    TINY = 1\nfrom other cimport step\n")
    assert set(clashes(tmp_path)) == {"TINY", "step"}


def test_a_module_that_does_not_exist_is_not_imported():
    with pytest.raises(ModuleNotFoundError):
        import solvers_cy.core.absent  # noqa: F401
