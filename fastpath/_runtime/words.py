"""Instructions on 64-bit words that LLVM does not find by itself. Places are as in `vectors`, and are not checked."""

from typing import Any

from llvmlite import ir
from numba import types

from fastpath._runtime.jit import intrinsic_for


@intrinsic_for(lambda word: int(word).bit_count())
def count_ones(_: Any, word: Any) -> Any:
    """The set bits of a 64-bit word. The result has 32 bits, which any vector instructions convert to a double."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.trunc(builder.ctpop(arguments[0]), ir.IntType(32))

    return types.int32(types.uint64), generate


@intrinsic_for(lambda array, place: None)
def prefetch(_: Any, array: Any, place: Any) -> Any:
    """Tell the processor that this place will soon be read."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        byte_pointer, whole = ir.IntType(8).as_pointer(), ir.IntType(32)
        words, offset = arguments
        data = context.make_array(signature.args[0])(context, builder, words).data
        address = builder.bitcast(builder.gep(data, [offset]), byte_pointer)
        kind = ir.FunctionType(ir.VoidType(), [byte_pointer, whole, whole, whole])
        to_read, into_second_cache, as_data = whole(0), whole(2), whole(1)
        instruction = builder.module.declare_intrinsic("llvm.prefetch", [byte_pointer], kind)
        builder.call(instruction, [address, to_read, into_second_cache, as_data])

    return types.void(array, types.intp), generate


def _pick_from_pairs(masks: Any, place: int, pairs: Any, chosen: Any) -> None:
    own = masks[place : place + 4]
    first, second = pairs.reshape(-1, 2)[chosen[place : place + 4]].T
    own[:] = (first & ~own) | (second & own)


@intrinsic_for(_pick_from_pairs)
def pick_from_pairs(_: Any, masks: Any, place: Any, pairs: Any, chosen: Any) -> Any:
    """Replace four masks by the bits that they pick from their `chosen` pairs of words: the second's where set."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        into, start, words, numbers = (
            context.make_array(kind)(context, builder, value).data if isinstance(kind, types.Array) else value
            for kind, value in zip(signature.args, arguments, strict=True)
        )
        whole, word = ir.IntType(32), ir.IntType(64)
        two_words, four_words = ir.VectorType(word, 2), ir.VectorType(word, 4)

        def shuffled(left: Any, right: Any, lanes: list[int]) -> Any:
            return builder.shuffle_vector(left, right, ir.Constant(ir.VectorType(whole, len(lanes)), lanes))

        def pair(offset: int) -> Any:
            number = builder.load(builder.gep(numbers, [builder.add(start, word(offset))]))
            address = builder.gep(words, [builder.mul(builder.zext(number, word), word(2))])
            return builder.load(builder.bitcast(address, two_words.as_pointer()), align=8)

        even, odd = shuffled(pair(0), pair(2), [0, 1, 2, 3]), shuffled(pair(1), pair(3), [0, 1, 2, 3])
        first, second = shuffled(even, odd, [0, 4, 2, 6]), shuffled(even, odd, [1, 5, 3, 7])
        address = builder.bitcast(builder.gep(into, [start]), four_words.as_pointer())
        differing = builder.and_(builder.xor(first, second), builder.load(address, align=8))
        builder.store(builder.xor(first, differing), address, align=8)

    row_of_words, row_of_places = types.uint64[::1], types.uint32[::1]
    return types.void(row_of_words, types.intp, row_of_words, row_of_places), generate
