"""`Lanes`: 32 single-precision numbers that compiled code treats as one, and `compiled`.

Numba leaves short loops that call `exp` scalar. This type maps straight onto an LLVM vector, which
becomes the SIMD instructions of whatever processor runs it. It has + − × ÷, <, ≥, and the functions
below; a plain number in an expression stands for 32 copies of itself.
"""

import hashlib
import math
import operator
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from llvmlite import ir
from numba import extending, njit, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

WIDTH = 32
LOG2_E = math.log2(math.e)

_FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(32), WIDTH)
_FUSED = ("contract",)  # allows fused multiply-add, and nothing that changes the meaning of NaN


def _source_digest() -> str:
    sources = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:10]


_DIGEST = _source_digest()


def compiled(function: Callable) -> Any:
    """Compile on first use, without the GIL, cached on disk if any cache folder is writable."""
    # Numba watches only the function's own file. Its cache goes by name, so a name that follows
    # all sources of this package keeps an upgrade from running stale code.
    function.__qualname__ += f"_{_DIGEST}"
    with suppress(RuntimeError):
        return njit(function, nogil=True, error_model="numpy", cache=True)
    return njit(function, nogil=True, error_model="numpy")


def inlined(function: Callable) -> Any:
    """A helper that only compiled code calls."""
    no_wrappers: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return njit(function, error_model="numpy", forceinline=True, **no_wrappers)


# Its first argument is numba's own, which callers do not pass and type checkers should not see.
intrinsic: Callable[[Callable], Any] = extending.intrinsic


class Lanes(types.Type):
    """The numba type. A comparison gives Lanes of 1 and 0."""


_LANES = Lanes("Lanes")


@register_model(Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _FLOATS)


def _all(value: float, kind: Any = _FLOATS) -> Any:
    return ir.Constant(kind, [value] * WIDTH)


def _as_vector(context: Any, builder: Any, value: Any, numba_type: Any) -> Any:
    if numba_type == _LANES:
        return value
    number = context.cast(builder, value, numba_type, types.float32)
    first = builder.insert_element(_all(0.0), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _all(0, _INTEGERS))


def _lowering(emit: Callable) -> Callable:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_as_vector(context, builder, *pair) for pair in pairs))

    return lower


def _define_operator(function: Callable, emit: Callable) -> None:
    def typer(left: Any, right: Any) -> Any:
        return _LANES if _LANES in (left, right) else None

    type_callable(function)(lambda _context: typer)
    for operands in ((Lanes, Lanes), (Lanes, types.Number), (types.Number, Lanes)):
        lower_builtin(function, *operands)(_lowering(emit))


def _arithmetic(instruction: str) -> Callable:
    return lambda builder, a, b: getattr(builder, instruction)(a, b, flags=_FUSED)


def _comparison(symbol: str) -> Callable:
    return lambda builder, a, b: builder.select(
        builder.fcmp_ordered(symbol, a, b), _all(1.0), _all(0.0)
    )


_add, _subtract, _multiply, _divide = map(_arithmetic, ("fadd", "fsub", "fmul", "fdiv"))
_define_operator(operator.add, _add)
_define_operator(operator.sub, _subtract)
_define_operator(operator.mul, _multiply)
_define_operator(operator.truediv, _divide)
_define_operator(operator.lt, _comparison("<"))
_define_operator(operator.ge, _comparison(">="))


def _unary(emit: Callable) -> Any:
    return intrinsic(lambda _context, a: (_LANES(a), _lowering(emit)))


def _binary(emit: Callable) -> Any:
    return intrinsic(lambda _context, a, b: (_LANES(a, b), _lowering(emit)))


def _llvm(name: str) -> Callable:
    def emit(builder: Any, a: Any) -> Any:
        kind = ir.FunctionType(_FLOATS, [_FLOATS])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f32")
        return builder.call(function, [a])

    return emit


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _smaller(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def _polynomial(builder: Any, x: Any, coefficients: list[float]) -> Any:
    total = _all(coefficients[-1])
    for coefficient in coefficients[-2::-1]:
        total = _add(builder, _multiply(builder, total, x), _all(coefficient))
    return total


def _exp2(builder: Any, x: Any) -> Any:
    """2^x = 2^n · 2^f with |f| ≤ ½, to 3e-6. It stops at 2^−60, well clear of slow subnormals."""
    power = _larger(builder, x, _all(-60.0))
    whole = _llvm("rint")(builder, power)
    minimax = [1, 0.69312419, 0.24024098, 0.05590643, 0.00958287]
    mantissa = _polynomial(builder, _subtract(builder, power, whole), minimax)
    exponent = builder.shl(builder.fptosi(whole, _INTEGERS), _all(23, _INTEGERS))
    return builder.bitcast(builder.add(builder.bitcast(mantissa, _INTEGERS), exponent), _FLOATS)


def _log(builder: Any, x: Any) -> Any:
    """ln x = n ln 2 + 2 artanh((m − 1)/(m + 1)) for x = 2^n · m with √½ ≤ m < √2."""
    bits, root_half_bits = builder.bitcast(x, _INTEGERS), _all(0x3F3504F3, _INTEGERS)
    whole = builder.ashr(builder.sub(bits, root_half_bits), _all(23, _INTEGERS))
    m = builder.bitcast(builder.sub(bits, builder.shl(whole, _all(23, _INTEGERS))), _FLOATS)
    z = _divide(builder, _subtract(builder, m, _all(1.0)), _add(builder, m, _all(1.0)))
    series = _polynomial(builder, _multiply(builder, z, z), [2, 2 / 3, 2 / 5, 2 / 7])
    octaves = _multiply(builder, builder.sitofp(whole, _FLOATS), _all(math.log(2)))
    return _add(builder, _multiply(builder, z, series), octaves)


spread = _unary(lambda _builder, a: a)
exp2, log = _unary(_exp2), _unary(_log)
exp = _unary(lambda builder, a: _exp2(builder, _multiply(builder, a, _all(LOG2_E))))
sqrt, ceil, absolute = _unary(_llvm("sqrt")), _unary(_llvm("ceil")), _unary(_llvm("fabs"))
maximum, minimum = _binary(_larger), _binary(_smaller)


@intrinsic
def where(_context: Any, condition: Any, a: Any, b: Any) -> Any:
    def emit(builder: Any, condition: Any, a: Any, b: Any) -> Any:
        return builder.select(builder.fcmp_ordered("!=", condition, _all(0.0)), a, b)

    return _LANES(condition, a, b), _lowering(emit)


@intrinsic
def total(_context: Any, lanes: Any) -> Any:
    """The sum of the lanes, always added in the same order."""

    def emit(builder: Any, a: Any) -> Any:
        for level in range(WIDTH.bit_length() - 1):
            partners = ir.Constant(_INTEGERS, [i ^ (WIDTH >> level + 1) for i in range(WIDTH)])
            a = builder.fadd(a, builder.shuffle_vector(a, a, partners))
        return builder.extract_element(a, ir.IntType(32)(0))

    return types.float32(lanes), _lowering(emit)


def _is_plain(array: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == types.float32 and array.layout == "C"


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.bitcast(builder.gep(data, [values[1]]), _FLOATS.as_pointer())


@intrinsic
def load(_context: Any, array: Any, start: Any) -> Any:
    """`array.flat[start : start + 32]` of a contiguous float32 array. Bounds are not checked."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4)

    return (_LANES(array, types.intp), lower) if _is_plain(array) else None


@intrinsic
def store(_context: Any, array: Any, start: Any, lanes: Any) -> Any:
    """`array.flat[start : start + 32] = lanes`. Bounds are not checked."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, signature, values), align=4)
        return context.get_dummy_value()

    return (types.none(array, types.intp, _LANES), lower) if _is_plain(array) else None
