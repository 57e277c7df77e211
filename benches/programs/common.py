seed = 1


def next_random() -> int:
    """24 pseudo-random bits, the same in every language."""
    global seed
    seed = (seed * 1664525 + 1013904223) & 0xFFFFFFFF
    return seed >> 8


def wrap(number: int) -> int:
    return (number + 0x80000000) % 0x100000000 - 0x80000000
