"""The code that appends to the tape. Its layout is that of `solvers_cy/derivatives/tape.pxd`."""

from collections.abc import Mapping

from ufo_ide.language.codegen.function import FunctionWriter, Long
from ufo_ide.language.codegen.places import Address
from ufo_ide.language.derivatives.arithmetic import Real
from ufo_ide.language.derivatives.preaccumulation import Leaf, Linearization

_CONSTANT = -1  # the node of whatever depends on no variable
_NO_NODE = -2
_CURVE = "{i32, i32, i32, double}"


class TapeWriter:
    """Nothing here branches: at the tape's limit the counts stand still, and the caller sees it."""

    def __init__(self, writer: FunctionWriter, fields: Mapping[str, int]) -> None:
        self._writer, self._fields = writer, fields
        self._value, self._emit = writer.value, writer.emit

    def _field(self, name: str) -> str:
        module = self._writer.module
        return f"ptr {module.static(self._fields[name])}, align 8{module.own_tag(name)}"

    def _get(self, name: str, type: str = "i64") -> str:
        return self._value(f"load {type}, {self._field(name)}")

    def _set(self, name: str, value: Long) -> None:
        self._emit(f"store i64 {value}, {self._field(name)}")

    def _shadow(self, address: Address) -> str:
        """Two shadows overlap just where their values do, so the same alias facts hold."""
        pointer = self._writer.displaced(address.pointer, self._writer.memory.size)
        return f"ptr {pointer}, align 4{address.tag}"

    def node_at(self, address: Address) -> Leaf:
        stamped = self._value(f"load i64, {self._shadow(address)}")
        node = self._value(f"sub nsw i64 {stamped}, {self._get('stamp')}")
        is_current = self._value(f"icmp sgt i64 {node}, {_CONSTANT}")
        return Leaf(self._value(f"select i1 {is_current}, i64 {node}, i64 {_CONSTANT}"))

    def input_node(self, address: Address, number: int, offset: int) -> Leaf:
        """An array may be longer than the part of it that is an input."""
        writer = self._writer
        start = writer.address_value(writer.module.static(offset))
        distance = writer.subtract(writer.address_value(address.pointer), start)
        index = self._value(f"lshr i64 {distance}, 3")
        is_input = self._value(f"icmp ult i64 {index}, {self._get(f'count{number}')}")
        node = writer.add(index, self._get(f"first{number}") if number else 0)
        return Leaf(self._value(f"select i1 {is_input}, i64 {node}, i64 {_CONSTANT}"), True)

    def bind(self, address: Address, leaf: Leaf | None) -> None:
        stamped = self._value(f"add nsw i64 {leaf.node}, {self._get('stamp')}") if leaf else 0
        self._emit(f"store i64 {stamped}, {self._shadow(address)}")

    def unbind(self, address: Address, count: Long) -> None:
        writer = self._writer
        writer.module.declare("declare void @llvm.memset.p0.i64(ptr, i8, i64, i1)")
        pointer, size = writer.displaced(address.pointer, writer.memory.size), writer.multiply(count, 8)
        self._emit(f"call void @llvm.memset.p0.i64(ptr {pointer}, i8 0, i64 {size}, i1 false)")

    def close_node(self) -> None:
        """The last node may now have a second holder, so it must stay as it is."""
        self._set("open_node", _NO_NODE)

    def append(self, node: Linearization, replaced: Leaf | None = None) -> Leaf:
        """`replaced` is the node that the variable being assigned has held so far.

        `S = S + ...` extends the node of S if that is the last one and nothing else holds it. A
        whole sum, and a function built up in several statements, thus take a single node.
        """
        writer, entries = self._writer, dict(node.entries)
        sources, partials = self._get("sources", "ptr"), self._get("partials", "ptr")
        position: Long = self._get("n_entries")
        advance: Long = 1
        if replaced and replaced in entries and entries[replaced].content == 1:
            self._put_entry(sources, partials, position, replaced, entries.pop(replaced))
            advance = self._value(f"zext i1 {self._needs_node(replaced, entries)} to i64")
            position = writer.add(position, advance)
        for offset, (leaf, partial) in enumerate(entries.items()):
            self._put_entry(sources, partials, writer.add(position, offset), leaf, partial)
        end = writer.smaller(writer.add(position, len(entries)), self._get("limit"))
        number = writer.smaller(writer.add(self._get("last_node"), advance), self._get("node_limit"))
        self._put_index(self._element("i32", self._get("ends", "ptr"), number), end)
        self._set("n_entries", end)
        self._set("last_node", number)
        self._set("open_node", number)
        if node.curves:
            self._append_curves(number, node.curves)
        return Leaf(str(number))

    def _needs_node(self, replaced: Leaf, others: Mapping[Leaf, Real]) -> str:
        needs = self._value(f"icmp ne i64 {replaced.node}, {self._get('open_node')}")
        for other in others:
            if not other.is_variable:  # it may be the same storage under another name
                is_same = self._value(f"icmp eq i64 {other.node}, {replaced.node}")
                needs = self._value(f"or i1 {needs}, {is_same}")
        return needs

    def _append_curves(self, node: Long, curves: Mapping[tuple[Leaf, Leaf], Real]) -> None:
        writer, first, array = self._writer, self._get("n_curves"), self._get("curves", "ptr")
        for offset, ((a, b), weight) in enumerate(curves.items()):
            curve = self._element(_CURVE, array, writer.add(first, offset))
            for place, index in enumerate((node, a.node, b.node)):
                self._put_index(writer.displaced(curve, 4 * place), index)
            self._put("double", writer.displaced(curve, 16), str(weight))
        self._set("n_curves", writer.smaller(writer.add(first, len(curves)), self._get("limit")))

    def _put_entry(self, sources: str, partials: str, at: Long, leaf: Leaf, partial: Real) -> None:
        self._put_index(self._element("i32", sources, at), leaf.node)
        self._put("double", self._element("double", partials, at), str(partial))

    def _element(self, type: str, array: str, index: Long) -> str:
        return self._value(f"getelementptr {type}, ptr {array}, i64 {index}")

    def _put_index(self, pointer: str, index: Long) -> None:
        self._put("i32", pointer, self._value(f"trunc i64 {index} to i32"))

    def _put(self, type: str, pointer: str, value: str) -> None:
        self._emit(f"store {type} {value}, ptr {pointer}{self._writer.module.own_tag('tape')}")
